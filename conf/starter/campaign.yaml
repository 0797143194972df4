# `quaylab run campaign.yaml` runs this. After an edit, the same command makes only the runs that are missing.
name: first

instances:
  - generate: berth                 # `quaylab methods` lists the problems
    set: {ships: 30, slack: 100}    # `quaylab methods berth` lists these settings, and the methods
    seeds: 6
  # - files: ships/*.json           # or files of your own

methods:
  - fcfs
  - method: mine.py:shuffled        # your own method, in the file beside this one
    grid: {noise: [5, 20]}
  # - name: old                     # or a program as it is, whose values are read from its output
  #   command: [./old, "{file}", "{seed}", "{time_limit}"]
  #   parse: {objective: 'best (\S+)'}

# problems: [{name: tsp, sense: min}]   # another problem, which only programs solve
# problems: [cut.py]                    # or one with a checker of your own

seeds: 2
time_limit: 0.2s
