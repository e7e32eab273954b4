"""Sets some of a corpus's sounds aside, to be rebuilt from the rest."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Row

from caterpillar.analysis.curves import FRAME_RATE, Curves
from caterpillar.errors import InvalidInputError
from caterpillar.services.context import Context
from caterpillar.services.curves import ensure_curves
from caterpillar.services.plans import Plan, explain_empty
from caterpillar.store import sounds, units

LEAST_SOUNDS = 5
EXCERPTS = 24
"""The most for the search, and as many again for the test."""

_SILENT_POWER = 1e-9
_AUDIBLE_RANGE_DB = 30


@dataclass(frozen=True)
class Split:
    """Each sound is on one side only, and so are its copies under other names."""

    search: list[Row[Any]]
    test: list[Row[Any]]
    rest_ids: list[int]


def split_sounds(context: Context, plan: Plan, random: np.random.Generator) -> Split:
    """A fifth of the sounds at most for the search, and another for the test."""
    with context.engine.connect() as connection:
        ids = units.read_file_ids(connection, plan.catalogue, plan.scope)
        if not ids:
            raise explain_empty(connection, plan)
        files = sounds.get_files(connection, ids).values()
    by_content = {file.content_hash: file for file in files}
    if len(by_content) < LEAST_SOUNDS:
        raise InvalidInputError(
            f"Tuning needs at least {LEAST_SOUNDS} different sounds, and the recipe draws on"
            f" {len(by_content)}.",
            received=plan.recipe.corpus,
            fix="Add sounds, or split long recordings into several files.",
        )
    hashes = random.permutation(sorted(by_content)).tolist()
    count = min(len(hashes) // LEAST_SOUNDS, EXCERPTS)
    held = [by_content[key] for key in hashes[: 2 * count]]
    rest = set(hashes[2 * count :])
    return Split(held[:count], held[count:], [f.id for f in files if f.content_hash in rest])


def take_excerpts(
    context: Context, files: list[Row[Any]], seconds: float, random: np.random.Generator
) -> list[Curves]:
    """Audible stretches that do not overlap; several of each sound if the sounds are few."""
    frames, excerpts = round(seconds * FRAME_RATE), []
    for file in files:
        curves = ensure_curves(context, file.id).curves
        power = curves.values["hop_power"]
        firsts = np.arange(0, max(len(power) - frames, 0) + 1, frames)
        peaks = np.maximum.reduceat(power[: firsts[-1] + frames], firsts)
        is_audible = peaks > max(peaks.max() * 10 ** (-_AUDIBLE_RANGE_DB / 10), _SILENT_POWER)
        chosen = random.permutation(firsts[is_audible])[: EXCERPTS // len(files)]
        excerpts += [curves.excerpt(first, frames) for first in chosen.tolist()]
    if not excerpts:
        raise InvalidInputError(
            "The sounds that were set aside are silent.",
            received=[file.name for file in files],
            fix="Leave silent sounds out of the corpus, or give another seed.",
        )
    return excerpts
