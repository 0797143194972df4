# Longer runs from another seed, on the generated instances of bacap-quality that have no published value.
instances:
  - {generate: bacap, grid: {ships: [30, 40]}, seeds: [2, 3]}
methods: [auto]
seeds: [1]
time_limit: 60s
