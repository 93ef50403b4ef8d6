"""Tables of cells, from text, arrays and workbooks, and the meaning of their columns."""
