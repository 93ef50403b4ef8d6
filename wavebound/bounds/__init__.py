"""Bounds that hold for every solution of an instance."""
