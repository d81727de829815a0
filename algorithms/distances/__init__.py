"""Exact integer distances from coordinates and from graphs."""
