"""What each problem is: instance, solution, objective and checker. No solver is used here."""
