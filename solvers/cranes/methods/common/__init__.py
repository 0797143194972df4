"""What the methods of `cranes` share, with each other and with those of `stowage-cranes`."""
