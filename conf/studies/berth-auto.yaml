# The temperature, moves and beam width of berth auto, tuned on generated terminals that no benchmark reports.
name: berth-auto
problem: berth
method: auto
train:
  - generate: berth
    set: {ships: 130, berths: 10}
    grid: {load: [1.1, 1.8]}
    seeds: [100, 101, 102]
test:
  - generate: berth
    set: {ships: 130, berths: 10}
    grid: {load: [1.1, 1.8]}
    seeds: [200, 201, 202]
trials: 20
seeds: 1
time_limit: 0.5s
