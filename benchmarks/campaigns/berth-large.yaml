# 2,000 ships at 40 berths under tight deadlines: auto in 10 s, and in 5 minutes.
instances:
  - generate: berth
    set: {ships: 2000, berths: 40, slack: 0.1}
    grid: {load: [0.95, 1.1]}
    seeds: 1
methods:
  - fcfs
  - {method: auto, name: short, time_limit: 10s}
  - {method: auto, name: long, time_limit: 300s}
time_limit: 10s
