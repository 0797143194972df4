"""The methods of `stowage`, a module or a folder for each."""
