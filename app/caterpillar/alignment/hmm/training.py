"""Trains the observation model to tell each frame's state from those of nearby steps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from caterpillar.alignment.hmm.lessons import CANDIDATE_COUNT, Lessons
from caterpillar.alignment.hmm.observations import SHAPES, ObservationModel
from caterpillar.alignment.hmm.states import GHOST
from caterpillar.alignment.signal import Singles
from caterpillar.errors import InvalidInputError

FEWEST_FRAMES = 400

_BATCH_FRAMES = 128
_GHOST_SHARE = 0.15
# One stretch in six is held out. They are long, since neighbouring frames are alike.
_STRETCH_FRAMES, _HELD_OUT_EVERY = 50, 6


@dataclass(frozen=True)
class Fit:
    """Losses are nats per held-out frame."""

    model: ObservationModel
    loss_before: float
    loss_after: float


def untrained_model(random: np.random.Generator) -> ObservationModel:
    return ObservationModel(*(random.normal(0, 0.1, shape).astype(np.float32) for shape in SHAPES))


def fit_model(
    start: ObservationModel,
    lessons: Lessons,
    random: np.random.Generator,
    *,
    passes: int,
    rate: float = 0.002,
    caution: float = 0.02,
    progress: Callable[[float], None] = lambda _: None,
) -> Fit:
    """Adam from `start`. The pass that does best on held-out frames wins, which may be none.

    `caution` pulls each weight back to its start, so that what `lessons` lack is not forgotten.
    """
    if len(lessons) < FEWEST_FRAMES:
        raise InvalidInputError(
            f"Only {len(lessons)} frames have known notes, which is too few to learn from.",
            allowed={"fewest": FEWEST_FRAMES},
            fix="Give fifty notes or more.",
        )
    is_held_out = np.arange(len(lessons)) // _STRETCH_FRAMES % _HELD_OUT_EVERY == 1
    held_out, taught = lessons[np.flatnonzero(is_held_out)], np.flatnonzero(~is_held_out)
    # With the priors added here, the model itself learns likelihoods, as the HMM needs them.
    shares = (np.bincount(lessons.states, minlength=GHOST) + 1) / len(lessons)
    priors = np.log(shares * (1 - _GHOST_SHARE) / _GHOST_SHARE / CANDIDATE_COUNT, dtype=np.float32)

    def held_out_loss(model: ObservationModel) -> float:
        return _loss(model, held_out, priors, np.random.default_rng(0))[0]

    best = Fit(start, *[held_out_loss(start)] * 2)
    model = ObservationModel(*(array.copy() for array in start.arrays))
    means, squares = ([np.zeros_like(array) for array in start.arrays] for _ in range(2))
    batch_count, done = -(-len(taught) // _BATCH_FRAMES), 0
    for number in range(passes):
        progress(number / passes)
        for batch in np.array_split(random.permutation(taught), batch_count):
            done += 1
            step = rate * (1 - done / (passes * batch_count + 1))
            slopes = _loss(model, lessons[batch], priors, random)[1]
            for array, origin, slope, mean, square in zip(
                model.arrays, start.arrays, slopes, means, squares, strict=True
            ):
                mean += 0.1 * (slope - mean)
                square += 0.001 * (slope**2 - square)
                spread = np.sqrt(square / (1 - 0.999**done)) + 1e-8
                array -= step * (mean / spread + caution * (array - origin))
        if (loss := held_out_loss(model)) < best.loss_after:
            copy = ObservationModel(*(array.copy() for array in model.arrays))
            best = Fit(copy, best.loss_before, loss)
    return best


def _loss(
    model: ObservationModel, lessons: Lessons, priors: Singles, random: np.random.Generator
) -> tuple[float, list[Singles]]:
    """The cross-entropy over all candidates' states and the ghost, and its slope in each array.

    Some frames lose their true step, and so teach what a wrong note is like.
    """
    count = len(lessons)
    rows = lessons.rows.reshape(count * CANDIDATE_COUNT, -1)
    hidden = model.hidden(rows)
    logits = hidden @ model.state_weights + model.state_biases + priors
    is_ghost = random.random(count) < _GHOST_SHARE
    logits[(is_ghost[:, None] & ~lessons.rivals).ravel()] = -np.inf
    errors = softmax(np.pad(logits.reshape(count, -1), ((0, 0), (0, 1))), axis=1)
    truth = np.arange(count), np.where(is_ghost, -1, lessons.states)
    loss = -float(np.log(errors[truth] + 1e-12).mean())
    errors[truth] -= 1
    outer = np.asarray(errors[:, :-1].reshape(-1, GHOST) / count, np.float32)
    inner = outer @ model.state_weights.T * (hidden > 0)
    return loss, [rows.T @ inner, inner.sum(axis=0), hidden.T @ outer, outer.sum(axis=0)]
