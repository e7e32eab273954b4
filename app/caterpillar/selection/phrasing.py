"""How long the written units of a target sound."""

from collections.abc import Sequence

import numpy as np

from caterpillar.selection.recipe import TargetOptions
from caterpillar.selection.units import Spans


def phrased(spans: Spans, categories: Sequence[object], options: TargetOptions) -> Spans:
    """Gaps that are too short for a rest are closed, and then detached units are shortened."""
    following = np.roll(spans.starts, -1)
    gaps = following - spans.ends
    is_closed = (
        (gaps > 0) & (gaps < options.shortest_rest) & (np.roll(spans.voices, -1) == spans.voices)
    )
    ends = np.where(is_closed, following, spans.ends)
    shares = np.array([options.lengths.get(str(name), 1.0) for name in categories])
    return Spans(spans.starts, ends - (1 - shares) * (ends - spans.starts), spans.voices)
