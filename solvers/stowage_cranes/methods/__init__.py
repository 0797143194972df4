"""The methods of `stowage-cranes`, a module for each."""
