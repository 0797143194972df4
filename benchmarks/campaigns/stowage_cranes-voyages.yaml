# The three methods on the paper's ship with 2 cranes: a voyage of each length and of each kind.
instances:
  - {generate: stowage-cranes, set: {ports: 10, matrix: long}, seeds: 1}
  - {generate: stowage-cranes, set: {ports: 20, matrix: mixed}, seeds: 1}
  - {generate: stowage-cranes, set: {ports: 30, matrix: mixed}, seeds: 1}
  - {generate: stowage-cranes, set: {ports: 30, matrix: short}, seeds: 1}
methods:
  - {method: genetic, time_limit: 20s}
  - sequential
  - auto
time_limit: 10s
