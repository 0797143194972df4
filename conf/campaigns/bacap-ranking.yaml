# The paper's grid of sigma by mu for column-ranking, against gspp after the reduction of Iris et al.
# The paper has ten instances each of 20, 30 and 40 ships, 1,800 s for the ranking's MIP and no limit for gspp.
# For that size, use `grid: {ships: [20, 30, 40]}` and `time_limit: 1h`.
# For the paper's own Ω3, remove `probe_twice`.
name: bacap-ranking
instances:
  - generate: bacap
    set: {ships: 20}
    seeds: 10
methods:
  - method: column-ranking
    set: {probe_twice: true}
    grid: {sigma: [0.10, 0.20, 0.25, 0.33], mu: [1000, 2000]}
  - method: gspp
    name: iris
    set: {reduce: pairs}
  - method: gspp
    set: {reduce: matching, probe_twice: true}
  - method: matching-bound
  - method: greedy
  - method: auto
time_limit: 30s
