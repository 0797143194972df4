"""Campaigns: expand a grid into runs, execute them, store, mirror and report the results."""
