# The three searches of Azevedo et al. (2014) on their 15 kinds of voyage, weighing instability; and auto.
# The paper takes the best of 5 runs of 150 to 560 s (genetic) or 1,100 to 3,200 s (annealing), and one beam
# search of 500 to 18,000 s, all in Matlab.
name: stowage-instability
instances:
  - generate: stowage
    grid: {ports: [10, 15, 20, 25, 30], matrix: [mixed, long, short]}
    with: {weights: {shifts: 0, instability: 1}}
methods:
  - genetic
  - annealing
  - {method: beam, time_limit: 10s}
  - {method: beam, name: plain-beam, set: {distinct: false}, time_limit: 10s}
  - {method: auto, seeds: 1, time_limit: 1s}
seeds: 5
time_limit: 0.3s
