# The papers' heuristics on Cordeau's instances. The clustering search and atp-lp have a tenth of their papers' time.
name: berth-papers
instances:
  - dataset: cordeau
methods:
  - {method: brkga-cs, time_limit: 2s}
  - {method: atp-lp, time_limit: 9.4s}
