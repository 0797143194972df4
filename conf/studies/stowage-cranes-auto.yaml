# The two temperatures of stowage-cranes auto, tuned on generated voyages that no benchmark reports.
name: stowage-cranes-auto
problem: stowage-cranes
method: auto
train:
  - generate: stowage-cranes
    set: {ports: 15, stacks: 20}
    grid: {matrix: [mixed, full]}
    seeds: [100, 101]
test:
  - generate: stowage-cranes
    set: {ports: 15, stacks: 20}
    grid: {matrix: [mixed, full]}
    seeds: [200, 201, 202]
trials: 15
seeds: 1
time_limit: 1s
