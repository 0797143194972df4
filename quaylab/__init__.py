"""Run, tune and compare port-logistics algorithms."""
