"""Moves a corpus between servers: as a bundle, or by pulling it."""
