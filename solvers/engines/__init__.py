"""Algorithms and solver wrappers that several problems share."""
