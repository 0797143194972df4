"""The compiled parts that the papers' heuristics share."""
