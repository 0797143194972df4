"""What two or more of routing's methods share."""
