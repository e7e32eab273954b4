"""Summaries, statistics and histograms of the units that a search finds."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import Row

from caterpillar.errors import InvalidInputError
from caterpillar.selection.features import Feature, parse_feature
from caterpillar.services.context import Context
from caterpillar.services.details import ensure_details
from caterpillar.services.units import UnitSearch, resolve_search
from caterpillar.store.catalogue import Catalogue, load_catalogue
from caterpillar.store.statistics import Sample

MOST_ELEMENTS = 200
MOST_TEXTS = 100
_MEASURES = ("mean", "std", "min", "max", "q1", "median", "q3")


@dataclass(frozen=True)
class Statistics:
    sound_count: int
    unit_count: int
    duration: float
    unit_counts: dict[str, int]
    features: dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Bins:
    """An end that is None is taken from the values."""

    count: int
    low: float | None = None
    high: float | None = None
    is_logarithmic: bool = False


@dataclass(frozen=True)
class Histogram:
    feature: str
    edges: list[float]
    counts: list[int]
    below: int
    above: int
    missing: int


def compute_statistics(context: Context, search: UnitSearch, fields: Sequence[str]) -> Statistics:
    catalogue = _catalogue(context)
    features = _single_features(catalogue, fields)
    numeric = {key: feature for key, feature in features.items() if not feature.is_text}
    with _sample(context, catalogue, search, list(features.values())) as sample:
        size = sample.size()
        types = sample.commonest(parse_feature("unit_type", catalogue.descriptors), MOST_TEXTS)
        numbers = dict(zip(numeric, sample.numbers(list(numeric.values())), strict=True))
        described = {
            key: _of_texts(sample.commonest(feature, MOST_TEXTS))
            if feature.is_text
            else _of_numbers(*numbers[key])
            for key, feature in features.items()
        }
    for values in described.values():
        values["missing"] = size.unit_count - values["count"]
    per_type = {row.value: row.units for row in types}
    return Statistics(size.sound_count, size.unit_count, size.duration, per_type, described)


def compute_histogram(context: Context, search: UnitSearch, field: str, bins: Bins) -> Histogram:
    catalogue = _catalogue(context)
    feature = parse_feature(field, catalogue.descriptors)
    if feature.is_text:
        raise InvalidInputError(
            f"'{field}' is text, so it has no histogram.",
            received=field,
            fix="Its statistics count each value.",
        )
    if feature.width > 1:
        raise InvalidInputError(
            f"'{field}' has {feature.width} elements, and a histogram takes one.",
            received=field,
            fix=f"Name the element, as in {feature.descriptor.name}[1].",
        )
    with _sample(context, catalogue, search, [feature]) as sample:
        edges = _edges(bins, sample.extent(feature))
        found = sample.bin_counts(feature, edges)
    below, *counts, above = (found.get(index, 0) for index in range(len(edges) + 1))
    return Histogram(feature.name, edges, counts, below, above, found.get(None, 0))


def _catalogue(context: Context) -> Catalogue:
    with context.engine.connect() as connection:
        return load_catalogue(connection)


@contextmanager
def _sample(
    context: Context, catalogue: Catalogue, search: UnitSearch, features: Sequence[Feature]
) -> Iterator[Sample]:
    with context.engine.connect() as connection:
        scope = resolve_search(connection, catalogue, search)
    ensure_details(context, catalogue, scope, [*scope.features, *features])
    # One snapshot, so that the counts agree while sounds are being added.
    with context.engine.connect() as connection:
        connection.execution_options(isolation_level="REPEATABLE READ")
        yield Sample(connection, catalogue, scope)


def _single_features(catalogue: Catalogue, fields: Sequence[str]) -> dict[str, Feature]:
    """Under the names asked for; a vector as its elements, under their full names."""
    features = {}
    for field in fields:
        feature = parse_feature(field, catalogue.descriptors)
        if feature.width == 1:
            features[field] = feature
        else:
            parts = (replace(feature, element=element) for element in feature.elements)
            features |= {part.name: part for part in parts}
    if len(features) > MOST_ELEMENTS:
        raise InvalidInputError(
            f"The fields hold {len(features)} numbers.",
            allowed={"most": MOST_ELEMENTS},
            fix="Ask for them in several requests.",
        )
    return features


def _of_numbers(count: float, *measures: float | None) -> dict[str, Any]:
    return {"count": int(count), **dict(zip(_MEASURES, measures, strict=True))}


def _of_texts(rows: Sequence[Row[Any]]) -> dict[str, Any]:
    return {
        "count": rows[0].total if rows else 0,
        "distinct": rows[0].kinds if rows else 0,
        "values": {row.value: row.units for row in rows},
    }


def _edges(bins: Bins, extent: Row[Any]) -> list[float]:
    """Rising. Where the values span nothing, an end that was not given makes room."""
    low, high = bins.low, bins.high
    if low is not None and high is not None and low >= high:
        raise InvalidInputError(f"min ({low:g}) is not below max ({high:g}).")
    if bins.is_logarithmic and any(end is not None and end <= 0 for end in (low, high)):
        raise InvalidInputError(
            "A logarithmic histogram needs min and max above 0.", fix="Use the linear scale."
        )
    if low is None:
        low = extent.lowest_positive if bins.is_logarithmic else extent.lowest
        if low is None or (high is not None and low >= high):
            top = 2.0 if high is None else high
            low = top / 2 if bins.is_logarithmic else top - max(2.0, abs(top))
    if high is None:
        high = extent.highest
        if high is None or high <= low:
            high = low * 2 if bins.is_logarithmic else low + max(1.0, abs(low))
    space = np.geomspace if bins.is_logarithmic else np.linspace
    return [float(edge) for edge in space(low, high, bins.count + 1)]
