"""Sharpens onsets that are roughly known, with the evidence of a small trained network."""
