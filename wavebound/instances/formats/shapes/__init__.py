"""Finding the parts of a layout in a file, such as a matrix or a line of counts.

The classifier asks which shapes a file has, and a reader asks where the parts of its own are.
"""
