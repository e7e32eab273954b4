"""How sure a model is that a stretch of frames holds a phone."""

import numpy as np
from scipy.special import softmax

from caterpillar.speech.acoustic.features import Floats, Indices
from caterpillar.speech.acoustic.model import STATES, PhoneModel

# Frames overlap and depend on each other, so their likelihoods overstate the evidence.
_EVIDENCE_OF_A_MEAN_FRAME = 0.8


def phone_posteriors(model: PhoneModel, frames: Floats, starts: Indices, ends: Indices) -> Floats:
    """(spans, rows): the probability of each phone in the frames [start, end), all being expected
    alike. The last column, for an unknown phone, also rises when the sound is no speech."""
    scores = model.plain_scores(frames).reshape(len(frames), model.rows, STATES).max(axis=2)
    totals = np.vstack([np.zeros(model.rows), np.cumsum(scores, axis=0, dtype=np.float64)])
    means = (totals[ends] - totals[starts]) / np.maximum(ends - starts, 1)[:, None]
    return np.asarray(softmax(_EVIDENCE_OF_A_MEAN_FRAME * means, axis=1), np.float32)


def confidences(posteriors: Floats, rows: Indices) -> Floats:
    """(spans,), from 0 to 1: each phone's probability against that of the likeliest phone."""
    return np.asarray(posteriors[np.arange(len(rows)), rows] / posteriors.max(axis=1), np.float32)
