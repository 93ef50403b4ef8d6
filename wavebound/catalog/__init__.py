"""Which methods, generators, pictures and provers each problem has. No solver is loaded here."""
