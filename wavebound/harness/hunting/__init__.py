"""The hunt: a search for the instance on which a method has its worst ratio."""
