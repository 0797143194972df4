# auto in 5 s against CP-SAT in 60 s, on the smallest and the largest ship of the range.
instances:
  - generate: cranes
    set: {tasks: 70, bays: 24, cranes: 4, longest: 200}
    seeds: 1
  - generate: cranes
    set: {tasks: 85, bays: 50, cranes: 10, longest: 200}
    seeds: 1
methods:
  - {method: auto, time_limit: 5s}
  - name: cp-sat
    command: [../peers/run, cpsat_cranes.py, "{instance}", "{solution}", "{seed}", "{time_limit}", "{workers}"]
    grid: {workers: [1, 8]}
    time_limit: 60s
