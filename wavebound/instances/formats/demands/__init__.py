"""Readers of demands and paths in tables."""
