# auto against CP-SAT with both budgets cut to a sixth.
instances:
  - {generate: bacap, grid: {ships: [20, 30]}, seeds: 1}
  - {dataset: correcher, match: ["*_20_1.*", "*_40_1.*", "*_60_1.*"]}
methods:
  - {method: auto, time_limit: 0.83s}
  - name: cp-sat
    command: [../peers/run, cpsat_bacap.py, "{instance}", "{solution}", "{seed}", "{time_limit}", "{workers}"]
    grid: {workers: [1, 8]}
    time_limit: 10s
