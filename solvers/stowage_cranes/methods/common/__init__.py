"""What the methods of `stowage-cranes` share."""
