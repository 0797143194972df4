# Martin et al.: the BRKGA against Barbosa's two models, cold, warm-started and with fixed berths, on two berths.
# The paper has ten instances of each size, ten seeds of the BRKGA, and an hour for each model.
name: berth-barbosa
instances:
  - generate: berth
    set: {family: barbosa}
    grid: {ships: [10, 20, 30, 40]}
    seeds: 3
methods:
  - {method: brkga, seeds: 5}
  - {method: brkga, name: brkga-improved, set: {restart_when: stalled}, seeds: 5}
  - method: mip-packing
  - method: mip-scheduling
  - {method: mip-packing, name: packing-strengthened, set: {strengthen: true}}
  - {method: mip-scheduling, name: scheduling-strengthened, set: {strengthen: true}}
  - method: mip-scheduling
    name: warm-start
    set: {strengthen: true, warm_start: brkga, warm_improved: true}
  - method: mip-scheduling
    name: fixed-berths
    set: {strengthen: true, warm_start: brkga, warm_improved: true, fix_berths: true}
  - method: auto
time_limit: 10s
