# First come, first served against a grid of BRKGA rates, on Cordeau's 30 instances of 60 ships and 13 berths.
name: berth-cordeau
instances:
  - dataset: cordeau
methods:
  - method: fcfs
  - method: brkga
    grid: {elite: [0.10, 0.25], mutants: [0.05, 0.15], inherit: [0.60, 0.70]}
seeds: 2
time_limit: 0.4s
