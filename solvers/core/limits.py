"""Caps on what is read, far above real use, so that a wrong file is refused quickly and in little memory."""

FILE_BYTES = 64 * 2**20
NESTING = 64
SHIPS = 100_000
BERTHS = 1_000
TIME = 10**9
RUNS = 2_000_000
