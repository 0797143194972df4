# The paper's searches on the two longest voyages of the sample, with their 60 s cut to 2 s.
instances:
  - {dataset: parreno-large, match: [N22_R10_C200_Seed1.txt, N22_R10_C2000_Seed1.txt]}
methods: [genetic, annealing, {method: beam, set: {distinct: false}}]
time_limit: 2s
