"""A file for each berth method."""
