"""The n-gram part-of-speech tagger of Sündermann (2002), with a weighted dictionary."""
