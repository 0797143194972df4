# Our BRKGA and pymoo's, with the same decoder, population and rates, and neither stopping early.
name: berth-pymoo
instances:
  - dataset: cordeau
    match: [i01, i15, i30]
methods:
  - {method: brkga, set: {restart: 0, patience: 0}, time_limit: 1s}
  - name: pymoo
    command: [../peers/run, pymoo_berth.py, "{instance}", "{solution}", "{seed}", "3"]
    time_limit: 20s
