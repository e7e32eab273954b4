"""Unit selection under constraints that span the whole target (section 16.4)."""

from caterpillar.selection.constraints.counting import check_possible
from caterpillar.selection.constraints.rules import Rules
from caterpillar.selection.constraints.solver import Solution, solve

__all__ = ["Rules", "Solution", "check_possible", "solve"]
