"""Ship lists and plans as planners keep them: CSV, TSV and xlsx."""
