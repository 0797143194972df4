"""A file or a folder for each berth method, and `common` for what they share."""
