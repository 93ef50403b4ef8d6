"""Bounds for routing and wavelength assignment."""
