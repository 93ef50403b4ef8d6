"""The papers' algorithms and local search, in one folder per problem family."""
