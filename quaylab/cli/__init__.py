"""The command line: a file for each command. Heavy imports wait inside the functions."""
