"""Automatic changes to the source of the paper's algorithms, each judged by a campaign. `make mutation` runs them."""
