"""The methods of `stowage-cranes`, a module or a folder for each."""
