"""From written text to phones. `reading.read_text` is the way in."""
