"""Optuna studies: search spaces, racing, and choosing a winner."""
