# Instability on the longest voyages, with both budgets cut to a twentieth.
instances:
  - generate: stowage
    set: {ports: 30}
    grid: {matrix: [mixed, long, short]}
    with: {weights: {shifts: 0, instability: 1}}
methods:
  - {method: auto, time_limit: 0.25s}
  - genetic
  - annealing
  - {method: beam, set: {distinct: false}}
time_limit: 3s
