# Sigma and mu of column-ranking, tuned for the time to come within 1% of the best plan.
name: bacap-sigma-mu
problem: bacap
method: column-ranking
goal: time-to-target
tolerance: 0.01
train:
  - generate: bacap
    set: {ships: 12, horizon: 72}
    seeds: [100, 101, 102, 103]
test:
  - generate: bacap
    set: {ships: 12, horizon: 72}
    seeds: [200, 201, 202, 203, 204, 205, 206, 207]
trials: 12
seeds: 1
time_limit: 3s
