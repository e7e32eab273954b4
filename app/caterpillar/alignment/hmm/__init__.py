"""The two-level hidden Markov model (thesis chapter 7), for alignment and score following."""
