"""The built-in problems, each declared as a user would declare one. No solver is loaded here."""

# isort: off
from wavebound.catalog import pls
from wavebound.catalog import slr
from wavebound.catalog import coloring
from wavebound.catalog import fibers
from wavebound.catalog import rwa
from wavebound.catalog import rsa
