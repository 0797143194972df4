# Instability on the kind of voyage where the paper's searches come closest, at the full budgets.
instances:
  - generate: stowage
    set: {ports: 10, matrix: long}
    with: {weights: {shifts: 0, instability: 1}}
methods:
  - {method: auto, time_limit: 5s}
  - genetic
  - annealing
  - {method: beam, set: {distinct: false}}
time_limit: 60s
