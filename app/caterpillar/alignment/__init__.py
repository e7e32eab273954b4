"""Score alignment (thesis chapters 5 to 7): where each note of a score is played."""
