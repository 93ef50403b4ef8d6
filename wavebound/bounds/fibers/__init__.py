"""Bounds for the problems of fibers and conversions."""
