"""The parts of `auto`: `digging` and `beam` avoid shifts, `filling` makes a plan, `balance` steadies it."""
