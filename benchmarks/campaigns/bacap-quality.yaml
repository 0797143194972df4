# auto in 5 s, with LB2 beside it. The catalogue and bacap-quality-long give the best values.
instances:
  - {generate: bacap, grid: {ships: [20, 30, 40]}, seeds: [2, 3]}
  - {dataset: correcher, match: "*_2.*"}
methods: [auto, matching-bound]
time_limit: 5s
