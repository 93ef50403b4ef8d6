"""The pictures that a problem can declare, each a function of an instance and a solution."""
