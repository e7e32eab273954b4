"""Learning a recipe's weights from a corpus."""
