# The population training algorithm that prices atp-lp's columns, on Cordeau's instances.
name: atp-lp
method: atp-lp
set: {operators: exchange, dive: 40}
train: [{dataset: cordeau, match: "i0[1-8]"}]
test: [{dataset: cordeau, match: "i1[1-8]"}]
trials: 24
time_limit: 0.6s
