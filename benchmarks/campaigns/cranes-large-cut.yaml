# The largest ship of the range, with both budgets halved.
instances:
  - generate: cranes
    set: {tasks: 85, bays: 50, cranes: 10, longest: 200}
    seeds: 1
methods:
  - {method: auto, time_limit: 2.5s}
  - name: cp-sat
    command: [../peers/run, cpsat_cranes.py, "{instance}", "{solution}", "{seed}", "{time_limit}", "{workers}"]
    grid: {workers: [1, 8]}
    time_limit: 30s
