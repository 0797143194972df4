# auto against CP-SAT on two of Kramer's instances, with both budgets cut to a twelfth.
instances:
  - dataset: kramer
    match: [f200x15-01*, f250x20-02*]
methods:
  - {method: auto, time_limit: 0.83s}
  - name: cp-sat
    command: [../peers/run, cpsat_berth.py, "{instance}", "{solution}", "{seed}", "{time_limit}", "{workers}"]
    grid: {workers: [1, 8]}
    time_limit: 5s
