# auto in 10 s against CP-SAT in 60 s, on a congested terminal and two of Kramer's instances.
instances:
  - generate: berth
    set: {ships: 80, berths: 5, load: 1.5}
    seeds: 1
  - dataset: kramer
    match: [f200x15-01*, f250x20-02*]
methods:
  - {method: auto, time_limit: 10s}
  - name: cp-sat
    command: [../peers/run, cpsat_berth.py, "{instance}", "{solution}", "{seed}", "{time_limit}", "{workers}"]
    grid: {workers: [1, 8]}
    time_limit: 60s
