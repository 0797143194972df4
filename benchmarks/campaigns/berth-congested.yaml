# auto in 10 s against CP-SAT in its full 60 s, on one congested terminal.
instances:
  - generate: berth
    set: {ships: 80, berths: 5, load: 1.5}
    seeds: 1
methods:
  - {method: auto, time_limit: 10s}
  - name: cp-sat
    command: [../peers/run, cpsat_berth.py, "{instance}", "{solution}", "{seed}", "{time_limit}", "{workers}"]
    grid: {workers: [1, 8]}
    time_limit: 60s
