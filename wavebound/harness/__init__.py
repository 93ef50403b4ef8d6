"""Running methods over instances, and measuring them against the optimum."""
