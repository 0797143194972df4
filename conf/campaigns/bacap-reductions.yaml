# The paper's table 1: the columns that each reduction leaves, on ten weeks of each size. The paper sets no time limit.
# The counts are in the report's details. One column is kept for each ship, so no time goes to the MIP.
# For the paper's own Ω3, remove `probe_twice`.
name: bacap-reductions
instances:
  - generate: bacap
    grid: {ships: [20, 30, 40]}
    seeds: 10
methods:
  - method: column-ranking
    set: {sigma: 0, mu: 1, probe_twice: true}
    grid: {upper_bound: [greedy, auto]}
time_limit: 60s
