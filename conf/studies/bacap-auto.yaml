# The temperature and the run length of bacap auto, tuned on generated weeks that no benchmark reports.
name: bacap-auto
problem: bacap
method: auto
train:
  - generate: bacap
    set: {ships: 40}
    seeds: [100, 101, 102, 103, 104, 105]
test:
  - generate: bacap
    set: {ships: 40}
    seeds: [200, 201, 202, 203, 204, 205]
trials: 20
seeds: 1
time_limit: 0.5s
