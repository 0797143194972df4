# 600 ships over twenty weeks.
instances:
  - {generate: bacap, set: {ships: 600, horizon: 3360}, seeds: 1}
methods: [auto, greedy]
time_limit: 10s
