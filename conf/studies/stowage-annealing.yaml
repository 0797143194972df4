# The parameters of stowage annealing, tuned on generated voyages that no campaign reports.
name: stowage-annealing
problem: stowage
method: annealing
train:
  - generate: stowage
    grid: {ports: [15, 25], matrix: [mixed, long]}
    seeds: [100, 101]
test:
  - generate: stowage
    grid: {ports: [15, 25], matrix: [mixed, long]}
    seeds: [200, 201]
trials: 30
seeds: 1
time_limit: 0.3s
