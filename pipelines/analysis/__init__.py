"""Gaps, ranks, tests and profiles, as functions of tables. It draws nothing and reads no files.

`problem.ProblemAnalysis.of` is the way in: it scores one problem's runs and compares their configurations.
Tables of "scored runs" come from `scoring.score`. Only `gaps` loads without pandas, and SciPy loads only
when a statistical test needs it.
"""
