# auto, gspp and CP-SAT on two of Cordeau's instances. A rival that is cut short counts with its time so far.
instances:
  - dataset: cordeau
    match: [i01, i16]
methods:
  - auto
  - {method: gspp, time_limit: 10s}
  - name: cp-sat
    command: [../peers/run, cpsat_berth.py, "{instance}", "{solution}", "{seed}", "{time_limit}", "{workers}"]
    grid: {workers: [1, 8]}
time_limit: 3s
