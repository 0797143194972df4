"""Caps on what is read, far above real use, so that a wrong file is refused quickly and in little memory."""

FILE_BYTES = 64 * 2**20
VALUES = 5_000_000
"""The lines of a file, and its numbers, cells or tags: a small file of tiny values can fill the memory."""
NESTING = 64
YAML_VALUES = 500_000
"""Each alias counts as all that it stands for."""
WORKBOOK_BYTES = 64 * 2**20
WORKBOOK_PARTS = 10_000
COLUMNS = 2_000
SHIPS = 100_000
BERTHS = 1_000
TIME = 10**9
RUNS = 2_000_000
