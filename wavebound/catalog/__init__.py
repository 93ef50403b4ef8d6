"""The built-in problems, each declared as a user would declare one. No solver is loaded here."""

# isort: off
from wavebound.catalog import squares, routers, coloring, fibers, routing, spectrum  # noqa: F401
