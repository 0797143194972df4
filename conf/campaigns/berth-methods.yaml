# Every berth method with its defaults, on five of Cordeau's instances: remove `match` for all 30.
# The MIPs need far longer than this to match the others; Mauri et al. (2010) gave the routing model an hour.
name: berth-methods
instances:
  - dataset: cordeau
    match: [i01, i07, i13, i19, i25]
methods:
  - method: auto
  - method: fcfs
  - {method: brkga, grid: {decoder: [order, interval]}}
  - method: brkga-cs
  - method: tabu
  - method: annealing
  - method: annealing-cs
  - {method: atp-lp, time_limit: 9s}
  - {method: mip-routing, time_limit: 6s}
  - {method: mip-packing, time_limit: 6s}
  - {method: mip-scheduling, time_limit: 6s}
  - {method: gspp, time_limit: 6s}
time_limit: 2s
