# Two of the five seeds of every size in the small public set, with the target's 2 s cut to 0.3 s.
instances:
  - {dataset: parreno-small, match: "*_Seed[12].txt"}
methods: [auto]
time_limit: 0.3s
