# The two ends of the range of large ships, with both budgets cut to a sixth.
instances:
  - generate: cranes
    set: {tasks: 70, bays: 24, cranes: 4, longest: 200}
    seeds: 1
  - generate: cranes
    set: {tasks: 85, bays: 50, cranes: 10, longest: 200}
    seeds: 1
methods:
  - {method: auto, time_limit: 0.83s}
  - name: cp-sat
    command: [../peers/run, cpsat_cranes.py, "{instance}", "{solution}", "{seed}", "{time_limit}", "{workers}"]
    grid: {workers: [1, 8]}
    time_limit: 10s
