"""Characteristic values: a descriptor's curve over a unit, condensed to numbers (thesis ch. 11)."""

from caterpillar.analysis.characteristics.compute import characterise
from caterpillar.analysis.characteristics.registry import CHARACTERISTICS, Characteristic

__all__ = ["CHARACTERISTICS", "Characteristic", "characterise"]
