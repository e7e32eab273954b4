"""The observation model: how much likelier a frame is in each state of a step than in a ghost.

The thesis multiplies one density per feature. Ours are many and correlated, so one small network
gives the log likelihood ratios of all the states.
"""

import json
from dataclasses import dataclass, fields
from functools import cache
from importlib.resources import files
from typing import Self

import numpy as np

from caterpillar.alignment.hmm.listening import CUE_COUNT, VIEW_COUNT
from caterpillar.alignment.hmm.states import GHOST, TEMPLATE_COUNT, TRAIT_COUNT, Steps
from caterpillar.alignment.signal import Integers, Singles
from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.formats.json_documents import read_json

FORMAT = "caterpillar-follower"
FORMAT_VERSION = 1
FEATURE_COUNT = TEMPLATE_COUNT * VIEW_COUNT + TRAIT_COUNT + CUE_COUNT
HIDDEN_COUNT = 48
SHAPES = ((FEATURE_COUNT, HIDDEN_COUNT), (HIDDEN_COUNT,), (HIDDEN_COUNT, GHOST), (GHOST,))

_LARGEST_WEIGHT = 1000


def features(steps: Steps, sounds: Integers, views: Singles, cues: Singles) -> Singles:
    """(sounds, FEATURE_COUNT) for one frame. The first are its peak structure matches."""
    templates = steps.templates[sounds]
    matches = templates.reshape(-1, templates.shape[2]) @ views.T
    rows = np.empty((len(sounds), FEATURE_COUNT), np.float32)
    rows[:, : -TRAIT_COUNT - CUE_COUNT] = matches.reshape(len(sounds), -1)
    rows[:, -TRAIT_COUNT - CUE_COUNT : -CUE_COUNT] = steps.traits[sounds]
    rows[:, -CUE_COUNT:] = cues
    return rows


@dataclass(frozen=True)
class ObservationModel:
    hidden_weights: Singles
    hidden_biases: Singles
    state_weights: Singles
    state_biases: Singles

    @property
    def arrays(self) -> list[Singles]:
        return list(vars(self).values())

    def hidden(self, rows: Singles) -> Singles:
        return np.maximum(rows @ self.hidden_weights + self.hidden_biases, 0)

    def log_ratios(self, rows: Singles) -> Singles:
        """(rows, GHOST), from (rows, FEATURE_COUNT)."""
        return self.hidden(rows) @ self.state_weights + self.state_biases

    def to_bytes(self) -> bytes:
        arrays = {name: array.astype(float).round(4).tolist() for name, array in vars(self).items()}
        document = {"format": FORMAT, "version": FORMAT_VERSION, **arrays}
        return json.dumps(document, separators=(",", ":")).encode() + b"\n"

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        try:
            document = read_json(data)
        except InvalidInputError:
            document = None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise UnreadableFileError(
                "The file is not a follower model, or not a whole one.",
                fix="Save one with `caterpillar model download`.",
            )
        if document.get("version") != FORMAT_VERSION:
            raise UnreadableFileError(
                "The follower model is in another version of the format.",
                received=document.get("version"),
                allowed=[FORMAT_VERSION],
                fix="Train it again.",
            )
        names = [field.name for field in fields(cls)]
        return cls(*map(_weights, names, map(document.get, names), SHAPES))


@cache
def default_model() -> ObservationModel:
    """Made by benchmarks/follower_default.py."""
    return ObservationModel.from_bytes(files(__package__).joinpath("default.json").read_bytes())


def _weights(name: str, values: object, shape: tuple[int, ...]) -> Singles:
    try:
        array = np.array(values, float)
    except (ValueError, TypeError, OverflowError):
        array = np.empty(0)
    if array.shape != shape or not (np.abs(array) <= _LARGEST_WEIGHT).all():
        raise UnreadableFileError(
            f"The follower model's '{name}' are damaged.",
            allowed={"shape": shape, "largest": _LARGEST_WEIGHT},
        )
    return array.astype(np.float32)
