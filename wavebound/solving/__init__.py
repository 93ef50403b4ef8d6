"""Calling a method, and what comes back."""
