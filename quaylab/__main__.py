"""`python -m quaylab`."""

from quaylab.cli.main import main

main()
