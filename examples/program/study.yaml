name: anneal-study
problems: [{name: tsp, sense: min}]
command: [./anneal, "{file}", "{seed}", "{iterations}", "{temperature}", "{cooling}"]
parse: {objective: 'best (\S+)', accepted: 'accepted (\d+)'}
space:
  temperature: {low: 0.01, high: 10, log: true, default: 1}
  cooling: {low: 0.9, high: 0.995, default: 0.99}
train: [{files: train/*.tsp}]
test: [{files: test/*.tsp}]
iterations: 100000
trials: 20
