# The temperature and thrift of cranes auto, tuned on generated ships that no benchmark reports.
name: cranes-auto
problem: cranes
method: auto
train:
  - generate: cranes
    set: {tasks: 70, bays: 35, longest: 200}
    grid: {cranes: [5, 8]}
    seeds: [100, 101, 102, 103]
test:
  - generate: cranes
    set: {tasks: 70, bays: 35, longest: 200}
    grid: {cranes: [5, 8]}
    seeds: [200, 201, 202, 203]
trials: 25
seeds: 1
time_limit: 0.2s
