"""Trained models of every kind: their training, their storage and their use."""
