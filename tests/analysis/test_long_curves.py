"""Long curves are read in pieces, whose edges must not show."""

import numpy as np
import pytest
from tests.support.sounds import RATE, hits

from caterpillar.analysis import spool
from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.rhythm.pulse import accents
from caterpillar.analysis.segmentation import cut, parse_segmentation
from caterpillar.analysis.values import unit_values
from caterpillar.audio.types import Audio

WANTED = [("attack_bands", "mean"), ("mfcc", "slope")]


def results(curves):
    cuts = [cut(curves, parse_segmentation(mode)).starts for mode in ("onset", "novelty")]
    values = unit_values(curves, np.array([0, 0.7, 1.5]), np.array([3, 1.0, 2.9]), WANTED)
    return [*cuts, accents(curves.values["log_mel"]), *values.values()]


def test_the_length_of_the_pieces_changes_nothing(monkeypatch):
    curves = analyse(Audio(hits([0, 0.7, 1.5, 2.2], 3).astype(np.float32)[:, None], RATE))
    whole = results(curves)
    monkeypatch.setattr(spool, "_PIECE_FRAMES", 41)
    for pieced, expected in zip(results(curves), whole, strict=True):
        assert len(expected) > 1
        assert pieced == pytest.approx(expected, rel=1e-5, abs=1e-6)
