"""A campaign file expanded into its runs, which are plain data. Nothing here executes or stores them."""
