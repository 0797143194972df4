# Two of the five seeds of every size in the small public set, with a quarter of the target's 2 s.
instances:
  - {dataset: parreno-small, match: "*_Seed[12].txt"}
methods: [auto]
time_limit: 0.5s
