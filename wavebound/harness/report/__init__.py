"""Writing a study's results: as text, as LaTeX, as plots, and as one self-contained web page."""
