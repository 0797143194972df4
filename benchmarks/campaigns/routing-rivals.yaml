# auto against mip and the paper's strategy, with their 300 s cut to 40.
name: routing-rivals
instances:
  - generate: routing
    grid: {size: [medium, large]}
    seeds: 1
methods:
  - {method: auto, time_limit: 4s}
  - mip
  - relax-and-fix
time_limit: 40s
