"""The stages of the `auto` method."""
