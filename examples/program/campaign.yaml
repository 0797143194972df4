name: anneal
problems: [{name: tsp, sense: min}]
instances: [{files: test/*.tsp}]
methods:
  - name: anneal
    command: [./anneal, "{file}", "{seed}", "{iterations}", "{temperature}", "0.95"]
    parse: {objective: 'best (\S+)', accepted: 'accepted (\d+)'}
    grid: {temperature: [0.001, 0.2, 10]}
iterations: 100000
seeds: 2
