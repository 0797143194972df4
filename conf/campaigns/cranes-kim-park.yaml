# Quay crane scheduling on the instances of Kim and Park (2004): the dispatch rules, the two MIPs and auto.
# The published exact method takes up to 940 s an instance. Raise the limits to give the MIPs a fair chance.
name: cranes-kim-park
instances:
  - dataset: kim-park
methods:
  - method: rules
    grid: {rule: [1, 2, 3, 4]}
  - {method: mip, set: {strengthen: true}}
  - {method: mip-time-indexed, set: {strengthen: true}}
  - auto
time_limit: 0.5s
