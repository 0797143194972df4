# The four MIPs on Barbosa's smallest class. The plan of `auto`, with its proof, gives the optimum.
name: berth-mips
instances:
  - {generate: berth, set: {family: barbosa, ships: 10}, seeds: 3}
methods: [auto, mip-routing, mip-packing, mip-scheduling, gspp]
time_limit: 10s
