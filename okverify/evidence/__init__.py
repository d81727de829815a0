"""What is known about the paper: campaigns, seeded faults and errata."""
