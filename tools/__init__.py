"""Scripts that build the manual: its pictures and its site."""
