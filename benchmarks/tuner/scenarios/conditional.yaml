method: ../methods.py:portfolio
iterations: 1000
train: [{dataset: lalla-ruiz, match: "*-0[12].txt"}]
test: [{dataset: lalla-ruiz, match: "*-0[345].txt"}]
space: conditional.txt
