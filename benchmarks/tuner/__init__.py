"""The tuner against irace: the scenarios, and the one way in which both make their runs."""
