"""A module or a folder for each method, and `common` for what they share."""
