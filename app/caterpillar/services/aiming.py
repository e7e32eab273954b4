"""Turns any kind of target into the units that a selection is to match."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row

from caterpillar.analysis.segmentation import parse_segmentation
from caterpillar.audio.inspection import damage_warnings
from caterpillar.errors import InvalidInputError
from caterpillar.selection.recipe import Recipe
from caterpillar.selection.recording import RecordedSource, one_after_another, segmentation_like
from caterpillar.selection.scaling import Floats
from caterpillar.selection.spoken import SpokenSource
from caterpillar.selection.target import Source, Target, check_unit_count
from caterpillar.selection.units import Spans, TargetUnits
from caterpillar.selection.wandering import WanderingSource
from caterpillar.selection.written import WrittenSource
from caterpillar.services.context import Context
from caterpillar.services.curves import ensure_curves
from caterpillar.services.plans import Plan
from caterpillar.services.sequences.gaps import fill_target
from caterpillar.services.target_documents import load_document, load_vocabulary
from caterpillar.store import pool_facts
from caterpillar.store.halves import has_units_of_type
from caterpillar.store.pool import Pool, read_pool_units

MOST_CANDIDATES_IN_ALL = 40_000_000
_WANDERING_SAMPLE = 2000


def load_source(
    context: Context, target: Row[Any], recipe: Recipe, progress: Callable[[float], None]
) -> tuple[RecordedSource | WrittenSource, list[str]]:
    """With a line on each `?` that was filled, or on each fault of a recording."""
    document = load_document(context, target)
    if document is None:
        source = RecordedSource(ensure_curves(context, target.id, progress).curves)
        return source, list(_recording_faults(context.blobs.local_path(target.content_hash)))
    if target.kind == "text":
        return SpokenSource(document, load_vocabulary(context)), []
    document, notes = fill_target(context, document, recipe)
    return WrittenSource(document, load_vocabulary(context), is_score=target.kind == "score"), notes


@lru_cache(maxsize=64)
def _recording_faults(blob: Path) -> tuple[str, ...]:
    """Kept, since one target is synthesised again and again, and a blob never changes."""
    return tuple(f"The target: {warning}" for warning in damage_warnings(blob))


def aim(
    connection: Connection, pool: Pool, plan: Plan, source: Source | None, content_hash: str | None
) -> tuple[Target, TargetUnits]:
    """Without a source, the target is a walk through the pool."""
    options = plan.recipe.target
    if source is None:
        sample = read_pool_units(
            connection, pool, pool_facts.even_sample(connection, _WANDERING_SAMPLE)
        )
        source = WanderingSource(options.duration or 0, sample, plan.cost.level, plan.recipe.seed)
    target = Target(source, options, plan.regions, plan.cost)
    spans = _own_spans(connection, target, content_hash)
    if spans is None:
        half_type = plan.recipe.halves.type
        if options.segment is None and half_type and has_units_of_type(connection, half_type):
            segmentation = parse_segmentation("onset")
        elif options.segment is None:
            segmentation = segmentation_like(pool_facts.commonest_segmentation(connection))
        else:
            segmentation = parse_segmentation(options.segment)
        spans = target.cut(segmentation, lambda: pool_facts.median_duration(connection))
    check_unit_count(len(spans))
    count = min(plan.recipe.search.candidates, pool.size)
    if len(spans) * count > MOST_CANDIDATES_IN_ALL:
        raise InvalidInputError(
            f"The target has {len(spans):,} units, with {count} candidates for each.",
            allowed={"most_candidates": MOST_CANDIDATES_IN_ALL // len(spans)},
            fix="Lower search.candidates, use longer units, or shorten the target.",
        )
    if options.normalise == "separate":
        target = target.normalised_separately(spans, pool.scales)
    return target, target.sounding(spans)


def split_bad_matches(
    target: Target, units: TargetUnits, best_costs: Callable[[TargetUnits], Floats]
) -> TargetUnits:
    """Halve target units again and again, for as long as that finds better matches."""
    threshold, spans = target.options.split_above, units.spans
    if threshold is None:
        return units
    costs, is_open = best_costs(units), np.ones(len(spans), bool)
    while True:
        is_long = spans.durations >= 2 * target.options.shortest_split
        tried = np.flatnonzero(is_open & is_long & (costs > threshold))
        if not len(tried):
            return target.sounding(spans)
        halves = target.describe(spans.only(tried).divided(np.full(len(tried), 2)))
        half_costs = best_costs(halves).reshape(-1, 2)
        is_better = half_costs.mean(axis=1) < costs[tried]
        counts = np.ones(len(spans), np.intp)
        counts[tried[is_better]] = 2
        check_unit_count(int(counts.sum()))
        spans, is_open = spans.divided(counts), np.repeat(counts == 2, counts)
        costs = np.repeat(costs, counts)
        costs[is_open] = half_costs[is_better].ravel()


def _own_spans(connection: Connection, target: Target, content_hash: str | None) -> Spans | None:
    """Where the corpus holds all of this very recording, its own units say how to cut it."""
    is_recording = isinstance(target.source, RecordedSource)
    if not is_recording or content_hash is None or target.options.segment or target.slowing != 1:
        return None
    spans = Spans.of_one_voice(
        *one_after_another(pool_facts.spans_of_content(connection, content_hash))
    )
    return spans if spans.durations.sum() > target.duration - 1e-3 else None
