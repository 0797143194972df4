# The strategy and the stage shares of relax-and-fix, tuned on small generated seasons.
# The paper compares the strategies on one instance, with 10 s for each of five equal stages.
name: routing-stages
problem: routing
method: relax-and-fix
set: {polish: voyages}
space: {strategy: {}, stage_shares: {}}
train:
  - generate: routing
    seeds: [100, 101, 102]
test:
  - generate: routing
    seeds: [200, 201, 202, 203, 204, 205, 206, 207]
trials: 12
seeds: 1
time_limit: 4s
