# column-ranking with the paper's best setting, against the optimum that auto proves.
instances:
  - {generate: bacap, set: {ships: 20}, seeds: 10}
methods: [{method: column-ranking, set: {probe_twice: true}}, auto]
time_limit: 30s
