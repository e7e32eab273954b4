"""The units that are most like a unit or a sound, by the same SQL as preselection."""

import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from caterpillar.analysis.analyser import analyse_file
from caterpillar.analysis.registry import CURVES, ON_DEMAND
from caterpillar.audio.decode import probe
from caterpillar.errors import InvalidInputError
from caterpillar.selection.costs import numeric_feature, target_cost
from caterpillar.selection.features import Feature
from caterpillar.selection.recipe_changes import lay_over
from caterpillar.selection.recording import describe_recording
from caterpillar.selection.target_vocabulary import Vocabulary
from caterpillar.selection.units import Spans, TargetUnits
from caterpillar.services.context import Context
from caterpillar.services.details import ensure_details
from caterpillar.services.inspection import get_unit
from caterpillar.services.pools import PoolRequest, open_pool
from caterpillar.services.units import UnitSearch, read_units, resolve_search
from caterpillar.store.catalogue import load_catalogue
from caterpillar.store.pool import read_pool_units
from caterpillar.store.pool_tables import PoolShape
from caterpillar.store.preselection import Excluded, Preselector
from caterpillar.store.scope import Scope
from caterpillar.store.units import UnitRecord

DEFAULT_SPACE = {"mfcc": 1.0, "spectral_centroid": 0.2, "f0": 0.1}
LONGEST_EXAMPLE_SECONDS = 120

Example = Callable[[Sequence[Feature]], TargetUnits]


@dataclass(frozen=True)
class Likeness:
    """What to compare, and how many to give."""

    weights: Mapping[str, float]
    count: int
    radius: float | None = None


@dataclass(frozen=True)
class Neighbour:
    unit: UnitRecord
    distance: float


def parse_space(text: str | None) -> Mapping[str, float]:
    """Weights from `mfcc,f0:0.5`."""
    weights = {}
    for item in filter(str.strip, (text or "").split(",")):
        name, _, weight = item.partition(":")
        try:
            weights[name.strip()] = float(weight or 1)
        except ValueError:
            raise InvalidInputError(
                f"The weight in '{item}' is not a number.", received=text, fix="Write mfcc,f0:0.5."
            ) from None
    return weights or DEFAULT_SPACE


def like_unit(
    context: Context, unit_id: int, search: UnitSearch, likeness: Likeness, fields: Sequence[str]
) -> list[Neighbour]:
    def example(features: Sequence[Feature]) -> TargetUnits:
        unit = get_unit(context, unit_id, [feature.name for feature in features])
        values = {f: np.array(unit.values[f.name], np.float64).reshape(1, -1) for f in features}
        return TargetUnits(Spans.of_one_voice(np.array([unit.start]), np.array([unit.end])), values)

    found = _nearest(context, example, search, likeness, fields, spare=1)
    return [item for item in found if item.unit.id != unit_id][: likeness.count]


def like_sound(
    context: Context, sound: BinaryIO, search: UnitSearch, likeness: Likeness, fields: Sequence[str]
) -> list[Neighbour]:
    """The sound is described as one unit, and is not kept."""
    with tempfile.NamedTemporaryFile() as copy:
        shutil.copyfileobj(sound, copy)
        copy.flush()
        if (seconds := probe(Path(copy.name)).duration) > LONGEST_EXAMPLE_SECONDS:
            raise InvalidInputError(
                f"The example lasts {seconds:.0f} s.",
                allowed={"most": LONGEST_EXAMPLE_SECONDS},
                fix="Send the part that matters.",
            )
        asked = [name for name in ON_DEMAND if name in " ".join(likeness.weights).lower()]
        curves = analyse_file(Path(copy.name), [*CURVES, *asked])

    def example(features: Sequence[Feature]) -> TargetUnits:
        return describe_recording(curves, np.zeros(1), np.array([curves.duration]), features)

    return _nearest(context, example, search, likeness, fields)


def _nearest(
    context: Context,
    example: Example,
    search: UnitSearch,
    likeness: Likeness,
    fields: Sequence[str],
    spare: int = 0,
) -> list[Neighbour]:
    recipe = lay_over({"transform": {"gain": "none"}}, {"weights": likeness.weights})
    with context.engine.connect() as connection:
        catalogue = load_catalogue(connection)
        scope = resolve_search(connection, catalogue, search)
    for name in likeness.weights:
        numeric_feature(name, catalogue.descriptors)
    cost = target_cost(recipe, Vocabulary(catalogue.descriptors, ()))
    target = example(cost.features)

    def prepare(sound_ids: Sequence[int] | None) -> Scope:
        part = scope if sound_ids is None else scope.of_files(sound_ids)
        ensure_details(context, catalogue, part, [*cost.features, *scope.features])
        return part

    request = PoolRequest(PoolShape(catalogue, cost.features), scope, prepare, cost)
    with open_pool(context, request) as (connection, pool):
        found = Preselector(connection, pool, cost, target).best(likeness.count + spare, Excluded())
        ids = read_pool_units(connection, pool, found.ranks, ()).ids
    distances = {
        int(ids[index]): float(np.sqrt(found.costs[index]))
        for index in np.argsort(found.costs, kind="stable")
        if likeness.radius is None or found.costs[index] <= likeness.radius**2
    }
    records = read_units(context, catalogue, list(distances), fields)
    return [Neighbour(record, distances[record.id]) for record in records]
