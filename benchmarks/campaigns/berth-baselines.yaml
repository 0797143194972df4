# The papers' baselines on every third Cordeau instance.
name: berth-baselines
instances:
  - dataset: cordeau
    match: [i01, i04, i07, i10, i13, i16, i19, i22, i25, i28]
methods: [tabu, annealing, annealing-cs]
time_limit: 2s
