# The branching and foresight of stowage auto, tuned on generated full ships that no benchmark reports.
name: stowage-auto
problem: stowage
method: auto
train:
  - generate: stowage
    set: {ports: 18, bays: 1, tiers: 10, matrix: full}
    grid: {stacks: [4, 8]}
    seeds: [100, 101, 102, 103, 104, 105]
test:
  - generate: stowage
    set: {ports: 18, bays: 1, tiers: 10, matrix: full}
    grid: {stacks: [4, 8]}
    seeds: [200, 201, 202, 203, 204, 205]
trials: 25
seeds: 1
time_limit: 0.15s
