# auto in 10 s on ten of Kramer's instances and six congested terminals.
instances:
  - dataset: kramer
    match: ["f200x15-0[1-5]*", "f250x20-0[1-5]*"]
  - generate: berth
    set: {ships: 80}
    grid: {berths: [4, 8, 12], load: [1.5, 2.5]}
    seeds: [1]
methods: [auto]
time_limit: 10s
