# Table 3 of Mauri, Oliveira and Lorena (2010): column generation, tabu search and the routing model on Cordeau's 30.
# The paper's budgets: 94 s on average for atp-lp, 120 s for tabu search, and an hour for the model on CPLEX.
name: berth-column-generation
instances:
  - dataset: cordeau
methods:
  - {name: ATP/PL in Mauri 2010, published: mauri-2010-atp-lp.csv}
  - {name: TS in Mauri 2010, published: mauri-2010-tabu.csv}
  - {name: CPLEX in Mauri 2010, published: mauri-2010-cplex.csv}
  - {method: atp-lp, time_limit: 9s}
  - {method: atp-lp, name: atp-lp-from-fcfs, set: {first_columns: fcfs}, time_limit: 9s}
  - {method: atp-lp, name: atp-lp-improved, set: {operators: exchange, dive: 40}, time_limit: 9s}
  - {method: tabu, time_limit: 0.5s}
  - {method: mip-routing, set: {strengthen: true}, time_limit: 10s}
