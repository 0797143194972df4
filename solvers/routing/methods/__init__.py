"""The methods of `routing`, one to a module."""
