"""Phone models at work on a corpus: teaching one, predicting labels, and checking labels."""
