"""The metric that the stages run on, and its tie to the input."""
