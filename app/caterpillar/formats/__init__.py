"""Files that other programs read and write: tables, labels, SDIF, scores and projects."""
