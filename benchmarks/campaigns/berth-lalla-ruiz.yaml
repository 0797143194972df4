# auto in 2 s on Lalla-Ruiz's instances.
instances:
  - dataset: lalla-ruiz
methods: [auto]
time_limit: 2s
