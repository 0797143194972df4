# auto in 5 s against CP-SAT in 60 s, on generated weeks and three of Correcher's.
instances:
  - {generate: bacap, grid: {ships: [20, 30, 40]}, seeds: 1}
  - {dataset: correcher, match: ["*_20_1.*", "*_40_1.*", "*_60_1.*"]}
methods:
  - {method: auto, time_limit: 5s}
  - name: cp-sat
    command: [../peers/run, cpsat_bacap.py, "{instance}", "{solution}", "{seed}", "{time_limit}", "{workers}"]
    grid: {workers: [1, 8]}
    time_limit: 60s
