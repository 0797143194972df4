# The paper's 15 kinds of voyage, with the weight on shifts.
instances:
  - generate: stowage
    grid: {ports: [10, 15, 20, 25, 30], matrix: [mixed, long, short]}
methods: [auto]
time_limit: 5s
