# The three searches of Azevedo et al. (2014) on their 15 kinds of voyage, with the weight on shifts; and auto.
# The paper takes the best of 5 runs of 140 to 480 s (genetic) or 1,400 to 3,200 s (annealing), and one beam
# search of 400 to 17,000 s, all in Matlab.
name: stowage-shifts
instances:
  - generate: stowage
    grid: {ports: [10, 15, 20, 25, 30], matrix: [mixed, long, short]}
methods:
  - genetic
  - annealing
  - {method: beam, time_limit: 10s}
  - {method: beam, name: plain-beam, set: {distinct: false}, time_limit: 10s}
  - {method: auto, seeds: 1, time_limit: 1s}
seeds: 5
time_limit: 0.3s
