# The matching bounds and the whole ranking at 40 ships. One column is kept for each ship, so no time goes to the MIP.
instances:
  - {generate: bacap, set: {ships: 40}, seeds: 2}
methods:
  - matching-bound
  - {method: column-ranking, set: {sigma: 0, mu: 1, probe_twice: true}}
time_limit: 60s
