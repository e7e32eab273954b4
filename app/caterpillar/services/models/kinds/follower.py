"""The HMM's observation model, adapted to an instrument, a player or a room."""

import numpy as np
from pydantic import Field

from caterpillar.alignment.hmm.lessons import Lessons, draw_lessons
from caterpillar.alignment.hmm.observations import FORMAT_VERSION, ObservationModel, default_model
from caterpillar.alignment.hmm.training import fit_model
from caterpillar.services.models.kind import Material, ModelKind, ModelOptions, Trained
from caterpillar.services.models.played_examples import corpus_examples, file_examples

_SHARE_OF_LISTENING = 0.8


class FollowerOptions(ModelOptions):
    passes: int = Field(12, ge=1, le=200)
    """How often training goes through the frames."""
    caution: float = Field(30, ge=0, le=400)
    """How near it stays to the model that it starts from. Less suits long and varied material."""
    max_frames: int = Field(100_000, ge=1000, le=500_000)
    """The most frames to learn from, shared among the recordings. Each takes 4 kB of memory."""
    min_confidence: float = Field(0.5, ge=0, le=1)
    """Notes that are aligned with less confidence are left out."""
    seed: int = Field(0, ge=0, lt=2**32)
    """The same seed and material give the same model."""


def train(material: Material[FollowerOptions, ObservationModel]) -> Trained:
    options, progress = material.options, material.progress
    loaders = file_examples(material.files, options.min_confidence)
    if material.corpus is not None:
        loaders += corpus_examples(material.context, material.corpus, options.min_confidence)
    random, parts = np.random.default_rng(options.seed), []
    for done, load in enumerate(loaders):
        progress(_SHARE_OF_LISTENING * done / len(loaders), f"Hearing recording {done + 1}")
        parts.append(draw_lessons(load(), random, -(-options.max_frames // len(loaders))))
    lessons = Lessons.joined(parts)
    fit = fit_model(
        material.base or default_model(),
        lessons,
        random,
        passes=options.passes,
        caution=options.caution,
        progress=lambda done: progress(1 - (1 - _SHARE_OF_LISTENING) * (1 - done), "Learning"),
    )
    metrics = {
        "recordings": len(loaders),
        "frames": len(lessons),
        "loss_before": fit.loss_before,
        "loss_after": fit.loss_after,
    }
    has_learned = fit.loss_after < fit.loss_before
    warnings = [] if has_learned else ["Training did not help, so the model is as it was before."]
    return Trained(fit.model.to_bytes(), metrics, warnings)


KIND = ModelKind(
    name="follower",
    description="How notes sound to the score follower and to `align --method hmm`.",
    options=FollowerOptions,
    train=train,
    load=ObservationModel.from_bytes,
    summarise=lambda model: {"weights": sum(array.size for array in model.arrays)},
    format_version=FORMAT_VERSION,
    is_extendable=True,
)
