# The BRKGA's population and rates under the interval decoder, trained on nine Cordeau instances and tested on ten others.
name: brkga-rates
method: brkga
set: {decoder: interval, restart: 200, restart_when: stalled}
train: [{dataset: cordeau, match: "i0*"}]
test: [{dataset: cordeau, match: "i1*"}]
trials: 40
seeds: 2
time_limit: 0.2s
