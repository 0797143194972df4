name: knapsack
problems: [knapsack.py]
instances: [{generate: knapsack, grid: {lots: [20, 40]}, seeds: 3}]
methods:
  - greedy
  - {method: brkga, time_limit: 0.3s}
  - {method: mip, time_limit: 30s}
