# auto on medium and large seasons.
name: routing-larger
instances:
  - generate: routing
    grid: {size: [medium, large], products: [sparse, dense]}
    seeds: 1
methods: [auto]
time_limit: 30s
