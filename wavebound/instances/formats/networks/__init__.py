"""Readers of networks."""
