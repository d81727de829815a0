"""Local search for good answers. docs/search.md describes the method."""
