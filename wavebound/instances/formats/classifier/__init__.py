"""The one place that decides which format a file is in. It imports no reader."""
