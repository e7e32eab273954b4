"""Recipes, costs and the search for the best sequence of units."""
