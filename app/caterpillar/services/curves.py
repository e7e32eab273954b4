"""A file's descriptor curves: analysed once per content, and kept as a feature file."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.analysis.analyser import CURVE_VERSIONS, analyse_file
from caterpillar.analysis.curves import Curve, Curves, load_curves, write_curves
from caterpillar.analysis.registry import DESCRIPTORS, ON_DEMAND
from caterpillar.audio.decode import probe
from caterpillar.services.blobs import store_blob
from caterpillar.services.context import Context
from caterpillar.store import runs, sounds
from caterpillar.store.blobs import Blob

COMPONENT = "curves"
_OUTPUTS = {
    **CURVE_VERSIONS,
    **{name: item.version for name, item in ON_DEMAND.items()},
    **{name: item.version for name, item in DESCRIPTORS.items() if item.source == "static"},
}
VERSION = runs.versions_digest(_OUTPUTS)


@dataclass(frozen=True)
class AnalysedFile:
    id: int
    run_id: int
    curves: Curves


def ensure_curves(
    context: Context, file_id: int, progress: Callable[[float], None] | None = None
) -> AnalysedFile:
    """The current curves. Only those that are missing or out of date are computed."""
    with context.engine.begin() as connection:
        file = sounds.get_file(connection, file_id)
        sounds.lock_name(connection, f"curves {file.content_hash}")
        own = runs.newest_run(connection, file_id, COMPONENT)
        if own is not None and own.version == VERSION:
            return AnalysedFile(file_id, own.id, of_file(context, file, _load(context, own)))

        # First, since it refuses a sound that is too long far sooner than analysing would.
        info = probe(context.blobs.local_path(file.content_hash))
        shared = runs.curves_of_content(connection, file.content_hash, VERSION)
        if shared is not None and shared.version == VERSION:
            curves, feature_file_id = _load(context, shared), shared.feature_file_id
        else:
            curves = _analyse(context, file, _load(context, shared) if shared else None, progress)
            blob = store_curves(context, connection, curves)
            feature_file_id = runs.insert_feature_file(connection, file.name, blob, curves.duration)
        # A header can promise more samples than the file holds.
        sounds.describe_audio(connection, file_id, info, curves.sample_count)
        run_id = runs.insert_run(
            connection, file_id, current_program(connection), feature_file_id=feature_file_id
        )
        return AnalysedFile(file_id, run_id, of_file(context, file, curves))


def of_file(context: Context, file: Row[Any], curves: Curves) -> Curves:
    """With what the feature file does not hold."""
    region = file.noise_region and tuple(file.noise_region)
    return replace(
        curves, noise_region=region, on_demand=cache(partial(_from_audio, context, file))
    )


def read_curve(context: Context, file: Row[Any], run: Row[Any], name: str) -> Curve:
    """One curve of a run on `file`."""
    if name in ON_DEMAND and run.component == COMPONENT:
        return _from_audio(context, file, name)
    return load_curves(context.blobs.local_path(run.feature_hash), [name]).values[name]


def _from_audio(context: Context, file: Row[Any], name: str) -> Curve:
    return analyse_file(context.blobs.local_path(file.content_hash), [name]).values[name]


def store_curves(context: Context, connection: Connection, curves: Curves) -> Blob:
    with tempfile.TemporaryFile() as file:
        write_curves(curves, file)
        return store_blob(context, connection, file)


def current_program(connection: Connection) -> int:
    return runs.find_or_insert_program(connection, COMPONENT, VERSION, outputs=_OUTPUTS)


def _load(context: Context, run: Row[Any]) -> Curves:
    return load_curves(context.blobs.local_path(run.feature_hash))


def _analyse(
    context: Context, file: Row[Any], old: Curves | None, progress: Callable[[float], None] | None
) -> Curves:
    kept = {
        name: curve
        for name, curve in (old.values.items() if old else ())
        if old and old.versions.get(name) == CURVE_VERSIONS.get(name)
    }
    missing = [name for name in CURVE_VERSIONS if name not in kept]
    if old and not missing:
        return old
    new = analyse_file(context.blobs.local_path(file.content_hash), missing, progress)
    return replace(new, values={**kept, **new.values}, versions=dict(CURVE_VERSIONS))
