"""Readers of partial Latin squares."""
