"""From the bytes of a file to a validated instance or plan."""
