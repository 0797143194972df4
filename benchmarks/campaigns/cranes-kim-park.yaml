# auto on Kim and Park's instances, in less than the 5 s that the target allows.
instances:
  - dataset: kim-park
methods: [auto]
time_limit: 1s
