"""Section 2.1: from the ordered objective to a sum of f over the service costs."""
