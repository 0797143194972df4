# The proofs of auto at 20 ships, with LB2 beside them.
instances:
  - {generate: bacap, set: {ships: 20}, seeds: 10}
  - {dataset: correcher, match: "*_20_*"}
methods: [auto, matching-bound]
time_limit: 60s
