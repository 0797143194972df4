# The papers' baselines on every fifth Cordeau instance.
name: berth-baselines
instances:
  - dataset: cordeau
    match: [i01, i06, i11, i16, i21, i26]
methods:
  - tabu
  - {method: annealing, set: {adapt_penalties: true}}
  - {method: annealing-cs, set: {adapt_penalties: true}}
time_limit: 2s
