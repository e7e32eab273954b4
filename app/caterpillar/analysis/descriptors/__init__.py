"""The descriptors, each declared beside the function that computes it."""
