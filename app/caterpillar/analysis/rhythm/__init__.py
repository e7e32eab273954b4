"""Finding the tempo and the beats of a sound, from its descriptor curves."""
