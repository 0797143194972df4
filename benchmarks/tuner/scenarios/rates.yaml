method: brkga
set: {population: 30}
iterations: 30
train: [{dataset: lalla-ruiz, match: "*-0[12].txt"}]
test: [{dataset: lalla-ruiz, match: "*-0[345].txt"}]
space: rates.txt
