# auto's proofs on small seasons of four kinds.
name: routing-small
instances:
  - generate: routing
    grid: {fleet: [mixed, uniform], products: [sparse, dense]}
    seeds: 3
methods: [auto]
time_limit: 60s
