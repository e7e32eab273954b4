"""Alignment by dynamic time warping (thesis chapter 6)."""
