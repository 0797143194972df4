# auto on Kim and Park's instances.
instances:
  - dataset: kim-park
methods: [auto]
time_limit: 5s
