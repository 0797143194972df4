# A first campaign: first come, first served against a small grid of genetic algorithms, on generated terminals.
name: demo
instances:
  - generate: berth
    grid: {ships: [20, 40]}
    seeds: 3
methods:
  - method: fcfs
  - method: brkga-cs
    grid: {elite: [0.1, 0.25], mutants: [0.05, 0.2]}
seeds: 2
time_limit: 0.3s
