# auto in 30 s against mip and the paper's strategy in 300 s.
name: routing-rivals
instances:
  - generate: routing
    grid: {size: [medium, large]}
    seeds: 1
methods:
  - {method: auto, time_limit: 30s}
  - {method: mip, set: {strengthen: true}}
  - {method: relax-and-fix, set: {polish: voyages}}
time_limit: 300s
