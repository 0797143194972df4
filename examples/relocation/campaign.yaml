name: relocation
problems: [relocation.py]
instances: [{files: "bays/*.txt"}]
methods: [thumb, brkga, brkga-cs, annealing]
time_limit: 0.5s
