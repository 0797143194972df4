"""The methods of `cranes`, a module for each."""
