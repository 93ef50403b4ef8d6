"""Calling CP-SAT and HiGHS within a run, and deciding how far their word is taken."""
