"""Hidden Markov models of phones: training, forced alignment, recognition and confidence."""
