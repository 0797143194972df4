# Annealing under a budget of runs and iterations, so that it gives the same winner each time, and an ablation.
name: annealing-runs
method: annealing
problem: berth
set: {moves: 2000}
space:
  hot: {low: 0.005, high: 20}
  cold: {low: 0.0005, high: 0.5}
  reheats:
  reheat:
forbid: ["cold > hot / 2"]
start: [{hot: 0.2, reheats: 0}]
train:
  - {generate: berth, set: {ships: 80, berths: 6, load: 1.5}, seeds: [0, 1, 2, 3, 4, 5, 6, 7]}
test:
  - {generate: berth, set: {ships: 80, berths: 6, load: 1.5}, seeds: [8, 9, 10, 11, 12, 13, 14, 15]}
iterations: 100
runs: 300
ablation: true
