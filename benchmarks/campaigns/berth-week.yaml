# Weeks of 150 calls at 30 berths, with fit, pinned ships, closures, tides and a buffer.
instances:
  - {generate: berth, set: {family: port, ships: 150, berths: 30, load: 0.9, handling: 30}, seeds: [11, 12, 13, 14, 15]}
  - {generate: berth, set: {family: port, ships: 150, berths: 30, load: 1.3, handling: 44}, seeds: [11, 12, 13, 14, 15]}
methods: [auto]
time_limit: 10s
