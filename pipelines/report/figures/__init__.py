"""The drawings of a report. Each is a function of plain numbers, and knows nothing of runs."""
