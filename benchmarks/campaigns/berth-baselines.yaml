# The papers' baselines on every fifth Cordeau instance.
name: berth-baselines
instances:
  - dataset: cordeau
    match: [i01, i06, i11, i16, i21, i26]
methods: [tabu, annealing, annealing-cs]
time_limit: 2s
