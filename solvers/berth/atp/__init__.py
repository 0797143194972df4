"""The two halves of `atp-lp`: the population training algorithm, and the set-partitioning master."""
