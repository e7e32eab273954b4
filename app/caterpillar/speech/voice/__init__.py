"""A voice: labelled speech as units, and text as the target that they are to match."""
