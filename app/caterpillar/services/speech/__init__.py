"""Speech: voices, text targets and phone models."""
