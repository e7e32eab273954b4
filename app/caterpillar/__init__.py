"""A corpus server for concatenative sound synthesis."""
