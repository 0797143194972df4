"""The machinery of `auto`: sharing the cargo among the bays, then stowing each bay."""
