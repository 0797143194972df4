# Stowage on the public sets of Parreño-Torres et al. (2019): auto against the searches over rules.
# Their integer program has an hour for each small instance. auto goes on gaining with 2 s and more.
name: stowage-parreno
instances:
  - dataset: parreno-small
  - dataset: parreno-large
methods:
  - {method: auto, time_limit: 0.3s}
  - genetic
  - annealing
  - beam
time_limit: 0.05s
