# auto in 5 s against CP-SAT in its full 60 s, on one large ship.
instances:
  - generate: cranes
    set: {tasks: 70, bays: 24, cranes: 4, longest: 200}
    seeds: 1
methods:
  - {method: auto, time_limit: 5s}
  - name: cp-sat
    command: [../peers/run, cpsat_cranes.py, "{instance}", "{solution}", "{seed}", "{time_limit}", "{workers}"]
    grid: {workers: [1, 8]}
    time_limit: 60s
