"""What the mixed-integer models share."""
