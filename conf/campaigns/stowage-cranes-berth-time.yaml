# The integrated experiment of Azevedo et al. (2014), minimising the berth time: 30 ports, the paper's ship, 2 cranes.
# The paper's genetic algorithm takes up to 15 minutes. Its instance is not public, so these are generated.
name: stowage-cranes-berth-time
instances:
  - generate: stowage-cranes
    set: {ports: 30, cranes: 2}
    grid: {matrix: [mixed, long, short]}
    seeds: 1
    with: {weights: {berth_time: 1}}
methods:
  - {method: genetic, time_limit: 15s}
  - sequential
  - auto
time_limit: 3s
