"""Decoding, resampling and encoding of sound files."""
