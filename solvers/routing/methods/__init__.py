"""The methods of `routing`: a module or a folder for each, and `common` for what they share."""
