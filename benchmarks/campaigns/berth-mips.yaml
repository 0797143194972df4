# The four MIPs on Barbosa's smallest class. The plan of `auto`, with its proof, gives the optimum.
name: berth-mips
instances:
  - {generate: berth, set: {family: barbosa, ships: 10}, seeds: 3}
methods:
  - auto
  - {method: mip-routing, set: {strengthen: true}}
  - {method: mip-packing, set: {strengthen: true}}
  - {method: mip-scheduling, set: {strengthen: true}}
  - gspp
time_limit: 10s
