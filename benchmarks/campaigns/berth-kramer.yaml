# auto in 10 s on four of Kramer's instances and six congested terminals.
instances:
  - dataset: kramer
    match: [f200x15-01*, f200x15-05*, f250x20-02*, f250x20-04*]
  - generate: berth
    set: {ships: 80}
    grid: {berths: [4, 8, 12], load: [1.5, 2.5]}
    seeds: [1]
methods: [auto]
time_limit: 10s
