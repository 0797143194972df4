"""The parts of `auto`: `digging` and `beam` avoid shifts, `filling` writes the plan, `balance` steadies it."""
