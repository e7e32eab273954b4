"""Cutting a sound into units, from its descriptor curves."""

from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode, Parameter
from caterpillar.analysis.segmentation.parts import subdivide
from caterpillar.analysis.segmentation.registry import MODES
from caterpillar.analysis.segmentation.settings import Segmentation, cut, parse_segmentation

__all__ = [
    "MODES",
    "Cuts",
    "Mode",
    "Parameter",
    "Segmentation",
    "cut",
    "parse_segmentation",
    "subdivide",
]
