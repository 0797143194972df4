# The five strategies on one small season, with auto for its optimum.
name: routing-small-strategies
instances:
  - generate: routing
    seeds: 1
methods:
  - auto
  - method: relax-and-fix
    grid: {strategy: [A, B, C, D, E]}
time_limit: 15s
