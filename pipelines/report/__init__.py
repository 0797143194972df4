"""The report of a campaign: one page, with its tables and figures as files beside it."""
