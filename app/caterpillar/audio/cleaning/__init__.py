"""Takes a room's reverberation, or a known backing track, out of a recording."""
