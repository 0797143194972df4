# The core and the share of re-solves of routing auto, tuned on generated seasons that no benchmark reports.
name: routing-auto
problem: routing
method: auto
train:
  - generate: routing
    set: {size: medium, products: dense}
    seeds: [100, 101, 102, 103]
test:
  - generate: routing
    set: {size: medium, products: dense}
    seeds: [200, 201, 202, 203, 204, 205]
trials: 9
seeds: 1
time_limit: 2s
