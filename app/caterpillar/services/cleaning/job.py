"""Gives a sound cleaned audio or a noise region, and brings its units in step, all at once."""

import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.analysis.analyser import analyse_file
from caterpillar.analysis.curves import Curves
from caterpillar.analysis.segmentation import cut, parse_segmentation
from caterpillar.audio.decode import probe
from caterpillar.errors import ConflictError, InvalidInputError, UnreadableFileError
from caterpillar.services import curves as stored_curves
from caterpillar.services.blobs import release_blobs, storing
from caterpillar.services.cleaning.request import SHORTEST_REGION
from caterpillar.services.context import Context
from caterpillar.services.jobs import Progress
from caterpillar.services.playable import forget_playable
from caterpillar.services.segmentations import MANUAL, describe_new_units, lock_sound, store_cuts
from caterpillar.store import cleaning, loading, run_history, runs, segmentations, sounds
from caterpillar.store.blobs import Blob
from caterpillar.store.classes import lock_hierarchy


def clean_sound(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    sound_id = arguments["sound_id"]
    warnings = apply_changes(
        context, sound_id, arguments["changes"], lambda done: progress(done, "Cleaning")
    )
    with context.engine.connect() as connection:
        unit_count = sum(sounds.get_sound(connection, sound_id).unit_counts.values())
    return {"sound_id": sound_id, "unit_count": unit_count, "warnings": warnings}


def apply_changes(
    context: Context, sound_id: int, changes: Mapping[str, Any], progress: Callable[[float], None]
) -> list[str]:
    """`changes` come from a `Treatment`. Gives warnings. If it fails, the sound stays as it was."""
    with context.engine.connect() as connection:
        sound = sounds.get_file(connection, sound_id)
    backing = changes.get("backing")
    if (
        backing
        and sound.original_hash
        and sound.cleaning == changes["steps"]
        and not sound.backing_hash
    ):
        return []  # The job is being repeated.
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = _audio(context, sound, changes, Path(folder, "cleaned"), progress)
            if path is None:
                curves = stored_curves.ensure_curves(context, sound_id, progress).curves
            else:
                curves = analyse_file(path, progress=lambda done: progress(0.7 + 0.2 * done))
            _check_region(changes.get("noise_region"), curves)
            warnings = _commit(context, sound, changes, path, curves)
    except (InvalidInputError, UnreadableFileError):
        _let_go(context, sound_id, backing)
        raise
    _let_go(context, sound_id, backing)
    return warnings


def _audio(
    context: Context,
    sound: Row[Any],
    changes: Mapping[str, Any],
    cleaned: Path,
    progress: Callable[[float], None],
) -> Path | None:
    """The sound's new audio, if it gets any."""
    if "steps" not in changes:
        return None
    original = context.blobs.local_path(sound.original_hash or sound.content_hash)
    if changes["steps"] is None:
        return original
    # SciPy's signal processing is slow to load, and seldom needed.
    from caterpillar.audio.cleaning.files import clean_file

    backing = changes["backing"] and context.blobs.local_path(changes["backing"])
    clean_file(original, cleaned, changes["dereverb"], backing, lambda done: progress(0.7 * done))
    return cleaned


def _check_region(region: list[float] | None, curves: Curves) -> None:
    if region and region[0] + SHORTEST_REGION > curves.duration + 1e-9:
        raise InvalidInputError(
            f"The noise region starts at {region[0]:g} s, and the sound ends at "
            f"{curves.duration:.2f} s.",
            received=region,
        )


def _commit(
    context: Context, old: Row[Any], changes: Mapping[str, Any], path: Path | None, curves: Curves
) -> list[str]:
    with storing(context) as (connection, keep):
        lock_hierarchy(connection, shared=True)
        sounds.lock_name(connection, f"curves {old.content_hash}")
        now = lock_sound(connection, old.id)
        if now.content_hash != old.content_hash and path is None:
            raise ConflictError(f"'{old.name}' was cleaned meanwhile.", fix="Ask again.")
        if path is not None:
            audio = original = Blob(*_original(old))
            if changes["steps"]:
                with path.open("rb") as file:
                    audio = keep(file)
            cleaning.set_audio(
                connection, old.id, audio, changes["steps"] and original, changes["steps"]
            )
            sounds.describe_audio(connection, old.id, probe(path), curves.sample_count)
        if "noise_region" in changes:
            cleaning.set_noise_region(connection, old.id, changes["noise_region"])
        blob = stored_curves.store_curves(context, connection, curves)
        run_id = runs.insert_run(
            connection,
            old.id,
            stored_curves.current_program(connection),
            feature_file_id=runs.insert_feature_file(connection, old.name, blob, curves.duration),
        )
        loading.prepare_for_loading(connection)
        unused = run_history.retire_curves(connection, old.id, run_id)
        curves = stored_curves.of_file(context, sounds.get_file(connection, old.id), curves)
        analysed = stored_curves.AnalysedFile(old.id, run_id, curves)
        warnings = _cut_again(connection, analysed, has_new_audio=path is not None)
        describe_new_units(connection, analysed)
    release_blobs(context, [*unused, now.content_hash])
    if path is not None:
        forget_playable(context, now.content_hash)
    return warnings


def _original(sound: Row[Any]) -> tuple[str, int]:
    return sound.original_hash or sound.content_hash, sound.original_size or sound.size


def _cut_again(
    connection: Connection, file: stored_curves.AnalysedFile, *, has_new_audio: bool
) -> list[str]:
    """Cuts that were found in the audio are found anew. Grains, labels, notes and edits stay."""
    cleaning.delete_recipe_cuts(connection, file.id)
    warnings = []
    for old in segmentations.of_sound(connection, file.id):
        if old.segment == MANUAL or old.is_edited:
            continue
        way = parse_segmentation(old.segment)
        if way.sidecar or not way.curve_names or not (has_new_audio or way.mode == "foreground"):
            continue
        if cleaning.is_annotated(connection, old.id):
            warnings.append(
                f"Segmentation {old.id} keeps its boundaries, since its units have classes or "
                "values of their own."
            )
            continue
        new = store_cuts(connection, file, cut(file.curves, way), str(way), way.version)
        segmentations.hand_over(connection, old.id, new.run_id)
        segmentations.delete_segmentation(connection, old.id)
    return warnings


def _let_go(context: Context, sound_id: int, backing: str | None) -> None:
    if backing:
        with context.engine.begin() as connection:
            cleaning.drop_backing(connection, sound_id, backing)
        release_blobs(context, [backing])
