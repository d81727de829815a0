"""The fault-tolerant stages."""
