"""The parts of a report. Each takes the scored runs of one problem, and adds to the page."""
