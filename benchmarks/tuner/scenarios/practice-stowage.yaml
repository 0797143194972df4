method: annealing
iterations: 25
train: [{generate: stowage, set: {ports: 25, bays: 1, tiers: 4, stacks: 4}, seeds: [100, 101, 102, 103, 104, 105, 106, 107, 108, 109, 110, 111]}]
test: [{generate: stowage, set: {ports: 25, bays: 1, tiers: 4, stacks: 4}, seeds: [200, 201, 202, 203, 204, 205, 206, 207, 208, 209, 210, 211, 212, 213, 214, 215, 216, 217, 218, 219]}]
space: practice-stowage.txt
