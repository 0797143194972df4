"""Optuna studies: search spaces, racing, and choosing a winner."""

from solvers.core.namesakes import share_name

share_name(__name__)
