"""The fields ``routes``, ``occupied`` and ``protected``, from files and options."""
