"""The methods of `cranes`, a module or a folder for each."""
