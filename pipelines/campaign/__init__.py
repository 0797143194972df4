"""From a campaign file to its list of runs."""
