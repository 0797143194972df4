"""The machinery of `auto`: branch and price over a list of whole voyages."""
