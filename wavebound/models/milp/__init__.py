"""PuLP formulations. They share no code with the CP-SAT ones, so each checks the other."""
