"""Seeded families of instances. ``catalog.generating`` draws from them by name."""
