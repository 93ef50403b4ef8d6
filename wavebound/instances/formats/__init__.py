"""Reading the files that researchers have, and writing solutions for spreadsheets.

A file passes through these steps, which ``loading`` strings together:

1. ``source`` opens it as text, JSON, XML or a workbook, and ``tables`` cuts it into cells.
2. ``classifier`` names the formats that it may be in, from what ``shapes`` finds in it.
3. ``readers`` runs the reader of each such format, from ``networks``, ``squares`` or ``demands``.
   A reader knows its own format only. What readers share is in ``assembly``.
4. ``lengths``, ``traffic`` and ``posing`` make an instance of a network and its demands.

Every step takes a list of ``notes``, and adds what it assumed, merged or dropped.
"""
