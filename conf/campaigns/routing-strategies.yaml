# Relax-and-fix A to E, with and without the construction, against mip on one instance of each size.
# The paper has 21 instances, and gives relax-and-fix 50 to 3,500 s and its MIP 7,200 s. Raise seeds and
# time_limit towards those. For the methods as printed, remove each `set`.
name: routing-strategies
instances:
  - generate: routing
    grid: {size: [small, medium, large]}
    seeds: 1
methods:
  - method: relax-and-fix
    set: {polish: voyages}
    grid: {strategy: [A, B, C, D, E], construct: [false, true]}
  - {method: mip, set: {strengthen: true}}
  - method: auto
seeds: 1
time_limit: 30s
