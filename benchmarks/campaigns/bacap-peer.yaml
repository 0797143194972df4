# auto in 5 s against CP-SAT in its full 60 s, on one crowded week.
instances:
  - {generate: bacap, set: {ships: 40}, seeds: 1}
methods:
  - {method: auto, time_limit: 5s}
  - name: cp-sat
    command: [../peers/run, cpsat_bacap.py, "{instance}", "{solution}", "{seed}", "{time_limit}", "{workers}"]
    grid: {workers: [1, 8]}
    time_limit: 60s
