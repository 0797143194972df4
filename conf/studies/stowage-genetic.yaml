# The parameters of stowage genetic, tuned on generated voyages that no campaign reports.
name: stowage-genetic
problem: stowage
method: genetic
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
