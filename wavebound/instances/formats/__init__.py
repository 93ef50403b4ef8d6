"""Reading the files that researchers have, and writing solutions for spreadsheets."""
