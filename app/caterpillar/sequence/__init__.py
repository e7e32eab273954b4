"""Models of sequences of symbols: n-grams, classes, gap prediction and tagging."""
