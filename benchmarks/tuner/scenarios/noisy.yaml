method: ../methods.py:genetic
iterations: 60
train: [{generate: stowage, set: {ports: 20, bays: 1, tiers: 5, stacks: 6}, seeds: [100, 101, 102, 103, 104, 105, 106, 107, 108, 109, 110, 111]}]
test: [{generate: stowage, set: {ports: 20, bays: 1, tiers: 5, stacks: 6}, seeds: [200, 201, 202, 203, 204, 205, 206, 207, 208, 209, 210, 211, 212, 213, 214, 215, 216, 217, 218, 219]}]
space: noisy.txt
