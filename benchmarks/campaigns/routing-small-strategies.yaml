# The five strategies on small seasons, with auto for their optima.
name: routing-small-strategies
instances:
  - generate: routing
    seeds: 3
methods:
  - auto
  - method: relax-and-fix
    set: {polish: voyages}
    grid: {strategy: [A, B, C, D, E]}
time_limit: 15s
