"""The algorithms of arXiv 2011.04289. They produce records and never judge them."""
