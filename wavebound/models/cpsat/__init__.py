"""CP-SAT formulations. They share no code with the MILP ones, so each checks the other."""
