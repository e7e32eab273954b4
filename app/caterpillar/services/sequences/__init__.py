"""Use cases of n-gram models: reading symbols, generating, statistics, classes and gaps."""
