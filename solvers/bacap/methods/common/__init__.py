"""What two or more methods share: the columns, their bounds and reductions, the MIP, and the quay."""
