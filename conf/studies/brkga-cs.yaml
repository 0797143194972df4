# The rates of the BRKGA and the settings of the clustering search that it feeds, on Cordeau's instances.
name: brkga-cs
method: brkga-cs
set: {adapt_penalties: true}
train: [{dataset: cordeau, match: "i0*"}]
test: [{dataset: cordeau, match: "i1*"}]
trials: 30
seeds: 2
time_limit: 0.15s
