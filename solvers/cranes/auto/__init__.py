"""The machinery of `auto`: a quick sweep, annealing, lower bounds and a search for a proof."""
