name: relocation-annealing
problems: [relocation.py]
method: annealing
train: [{files: "bays/bay[1-4].txt"}]
test: [{files: "bays/bay[56].txt"}]
time_limit: 0.2s
trials: 12
