"""Campaigns: expand a grid into runs, execute them, store, mirror and report the results."""

from solvers.core.namesakes import share_name

share_name(__name__)
