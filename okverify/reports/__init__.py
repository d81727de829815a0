"""The compliance report, and the page and the table of one run."""
