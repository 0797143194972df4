# A sweep of the weight on instability, for which the report draws the front of shifts against instability.
name: stowage-weights
instances:
  - generate: stowage
    set: {ports: 12, bays: 3, tiers: 6, stacks: 6}
    grid: {matrix: [mixed, full]}
    with: {weights.shifts: 1}
    vary: {weights.instability: [0, 0.1, 1, 10, 30, 100, 300, 1000]}
methods: [auto, genetic, annealing, beam]
time_limit: 0.8s
