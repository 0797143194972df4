# The narrowest, a middle and the widest ship of the large public set, at every length of voyage.
instances:
  - {dataset: parreno-large, match: ["*_C200_Seed1.txt", "*_C1000_Seed1.txt", "*_C2000_Seed1.txt"]}
methods: [auto]
time_limit: 5s
memory_limit: 1GB
