"""What the methods of `stowage` share, with each other and with those of `stowage-cranes`."""
