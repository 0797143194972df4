# Annealing's temperatures and reheating, on congested terminals, where they matter most.
name: annealing
method: annealing
problem: berth
set: {adapt_penalties: true}
train:
  - {generate: berth, set: {ships: 80, berths: 6, load: 1.5}, seeds: [0, 1, 2, 3, 4, 5, 6, 7]}
test:
  - {generate: berth, set: {ships: 80, berths: 6, load: 1.5}, seeds: [8, 9, 10, 11, 12, 13, 14, 15]}
trials: 30
seeds: 2
time_limit: 0.2s
