# auto on every instance that it should prove: Cordeau's, Lalla-Ruiz's and Barbosa's family.
instances:
  - dataset: cordeau
  - dataset: lalla-ruiz
    match: [f30x*, f40x*]
  - generate: berth
    set: {family: barbosa}
    grid: {ships: [10, 20, 30, 40]}
    seeds: 10
methods: [auto]
time_limit: 20s
