"""Readers of demands and paths."""
