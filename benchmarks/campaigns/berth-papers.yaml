# The papers' heuristics on Cordeau's instances. The clustering search and atp-lp have a tenth of their papers' time.
name: berth-papers
instances:
  - dataset: cordeau
methods:
  - {method: brkga-cs, set: {adapt_penalties: true}, time_limit: 2s}
  - {method: atp-lp, set: {operators: exchange, dive: 40}, time_limit: 9.4s}
