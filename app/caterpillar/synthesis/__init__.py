"""Transformation and concatenation of chosen units."""
