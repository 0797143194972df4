method: ../methods.py:landscape
set: {branch: well, noise: 0.4}
iterations: 1
train: [{generate: berth, grid: {ships: [20, 30]}, set: {berths: 4, slack: 100, refusal: 0}, seeds: [0, 1, 2, 3, 4, 5, 6]}]
test: [{generate: berth, grid: {ships: [20, 30]}, set: {berths: 4, slack: 100, refusal: 0}, seeds: [10, 11, 12, 13, 14, 15, 16, 17, 18, 19]}]
space: practice-well.txt
