# Table 1 of Azevedo, Chaves and Salles Neto (2014): the BRKGA with and without clustering search, on Cordeau's 30.
# The paper's budgets, with 30 seeds: brkga 38 s, brkga-cs 20 s, annealing-cs 13 s, annealing 60 s, tabu 120 s.
name: berth-clustering
instances:
  - dataset: cordeau
methods:
  - {name: TS in Azevedo 2014, published: azevedo-2014-tabu.csv}
  - {name: SA+RA in Azevedo 2014, published: azevedo-2014-annealing.csv}
  - {name: GSPP in Azevedo 2014, published: azevedo-2014-gspp.csv}
  - {name: CS+SA in Azevedo 2014, published: azevedo-2014-annealing-cs.csv}
  - {name: BRKGA+CS in Azevedo 2014, published: azevedo-2014-brkga-cs.csv}
  - {name: BRKGA in Azevedo 2014, published: azevedo-2014-brkga.csv}
  - {method: brkga, set: {decoder: interval, patience: 0}, time_limit: 2s}
  - {method: brkga-cs, time_limit: 2s}
  - method: annealing-cs
  - method: annealing
  - {method: brkga-cs, name: brkga-cs-improved, set: {adapt_penalties: true}, time_limit: 2s}
  - {method: annealing-cs, name: annealing-cs-improved, set: {adapt_penalties: true}}
  - {method: annealing, name: annealing-improved, set: {adapt_penalties: true}}
  - method: tabu
time_limit: 1s
