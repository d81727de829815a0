"""Ordered k-median, with every lemma checked exactly."""
