"""Routers whose requests arrive, and leave, one at a time."""

from wavebound.solving.online.pls import OnlineLatinRouter
from wavebound.solving.online.rwa import OnlineRouter

__all__ = ["OnlineLatinRouter", "OnlineRouter"]
