"""Executing runs: Ray tasks, each of which supervises a child process that it can kill."""
