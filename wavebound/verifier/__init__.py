"""All that must be trusted, with the problems' checkers: integers, and no search.

Every kind of proof is a function of the instance, the proof and the claimed objective. It returns a
bound on all solutions and says in words how that follows, or raises.
"""
