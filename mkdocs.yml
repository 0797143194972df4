site_name: Quaylab
site_description: Run, tune and compare port-logistics algorithms.
theme:
  name: readthedocs
  highlightjs: false  # It would be fetched from another host.
use_directory_urls: false
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/
markdown_extensions: [attr_list]
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - Guides:
      - tutorial.md
      - solving.md
      - port-week.md
      - files.md
      - campaigns.md
      - terminal.md
      - extending.md
      - own-problem.md
      - engines.md
      - programs.md
      - notebooks.md
      - tuning.md
      - irace.md
      - report.md
      - mlflow.md
      - tables.md
      - cluster.md
  - Examples:
      - examples/relocation.md
      - examples/knapsack.md
  - Problems:
      - problems/berth.md
      - problems/berth-auto.md
      - problems/bacap.md
      - problems/routing.md
      - problems/stowage.md
      - problems/cranes.md
      - problems/stowage-cranes.md
  - Evidence:
      - papers.md
      - benchmarks.md
  - Reference:
      - commands.md
      - results.md
      - limits.md
      - compatibility.md
      - architecture.md
