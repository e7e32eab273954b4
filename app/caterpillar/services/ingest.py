"""Adding a sound or cutting it again: the requests, and the job that does the work."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from sqlalchemy import Connection, Row

from caterpillar.analysis.segmentation import parse_segmentation
from caterpillar.analysis.segmentation.spoken import AwaitsPhonesError
from caterpillar.audio.inspection import damage_warnings, read_credits
from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.services import names
from caterpillar.services.blobs import release_blobs, storing
from caterpillar.services.cleaning.job import apply_changes
from caterpillar.services.cleaning.request import UNTREATED, Treatment
from caterpillar.services.context import Context
from caterpillar.services.curves import AnalysedFile, ensure_curves
from caterpillar.services.cutting import Cutter, Holdings
from caterpillar.services.jobs import Progress
from caterpillar.services.segmentations import lock_sound
from caterpillar.services.sidecars import LABELS, Sidecar, told_apart, usual_modes
from caterpillar.services.speech.reading import corpus_reader
from caterpillar.store import jobs, loading, membership, runs, segmentations, sounds
from caterpillar.store.classes import lock_hierarchy
from caterpillar.store.sidecars import find_sidecar, put_sidecar

JOB_KIND = "analyse_sound"
DEFAULT_SEGMENTATION = "grain"


@dataclass(frozen=True)
class AddedSound:
    sound: Row[Any]
    job: Row[Any] | None
    """None if the sound was analysed and cut this way before."""
    warnings: Sequence[str] = ()


def add_sound(
    context: Context,
    stream: BinaryIO,
    name: str | None,
    corpus: str,
    segment: str | None = None,
    categories: Sequence[str] = (),
    sidecars: Sequence[Sidecar] = (),
    credits: Mapping[str, str] | None = None,
    treatment: Treatment = UNTREATED,
) -> AddedSound:
    """A sidecar that cannot be read is passed over with a warning, unless `segment` needs it."""
    name, corpus = names.file_name(name), names.class_name(corpus, "corpus")
    category_names = sorted({names.class_name(item, "category") for item in categories})
    asked = parse_segmentation(segment) if segment else None
    if not stream.read(1):
        raise UnreadableFileError("The file is empty.", received=name)
    if not (asked and asked.mode == LABELS):
        sidecars = told_apart(sidecars)
    readable, warnings = [], []
    for sidecar in sidecars:
        if (fault := sidecar.fault()) is None:
            readable.append(sidecar)
        elif asked and asked.sidecar == sidecar.kind:
            raise fault
        else:
            warnings.append(f"{fault} The file was not used.")

    with storing(context) as (connection, keep):
        lock_hierarchy(connection, shared=True)
        blob = keep(stream)
        corpus_id = membership.find_or_insert_class(connection, corpus, "corpus")
        category_ids = [
            membership.find_or_insert_class(connection, item, "category") for item in category_names
        ]
        backing = treatment.keep_backing(keep)
        steps = treatment.steps(backing)
        sound_id = sounds.find_or_insert_sound(connection, blob, name, corpus_id, steps)
        if credits:
            sounds.update_sound(connection, sound_id, credits)
        for sidecar in readable:
            put_sidecar(connection, sound_id, sidecar.kind, sidecar.name, sidecar.content)
        # An earlier sidecar stands in for a broken one, lest a typo fill a corpus with grains.
        kept = [row for item in sidecars if (row := find_sidecar(connection, sound_id, item.kind))]
        modes = [*usual_modes(kept), DEFAULT_SEGMENTATION]
        arguments = {
            "sound_id": sound_id,
            "segment": str(asked or modes[0]),
            "fallbacks": [] if asked else modes[1:],
            "sidecars": [row.content_hash for row in kept],
            "corpus_id": corpus_id,
            "category_ids": category_ids,
            "warnings": warnings,
        }
        if changes := treatment.changes(connection, sound_id, backing):
            arguments["changes"] = changes
        job = _do_or_queue(connection, arguments)
        added = AddedSound(sounds.get_sound(connection, sound_id), job, warnings)
    release_blobs(context, [backing.hash] if backing else [])
    return added


def cut_again(
    context: Context, sound_id: int, segment: str, corpus: str, *, replace: bool = False
) -> AddedSound:
    """With `replace`, the sound's other segmentations leave the corpus; the sound keeps them."""
    segmentation, corpus = parse_segmentation(segment), names.class_name(corpus, "corpus")
    with context.engine.begin() as connection:
        lock_hierarchy(connection, shared=True)
        sounds.get_sound(connection, sound_id, to_change=True)
        arguments = {
            "sound_id": sound_id,
            "segment": str(segmentation),
            "corpus_id": membership.find_or_insert_class(connection, corpus, "corpus"),
            "category_ids": [],
            "replace": replace,
        }
        job = _do_or_queue(connection, arguments)
        return AddedSound(sounds.get_sound(connection, sound_id), job)


def analyse_sound(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    """Units, values and membership are committed together, so a second run finds all or none."""
    sound_id = arguments["sound_id"]
    remarks = list(arguments.get("warnings", ()))
    if changes := arguments.get("changes"):
        remarks += apply_changes(
            context, sound_id, changes, lambda d: progress(0.8 * d, "Cleaning")
        )
    file = ensure_curves(context, sound_id, lambda done: progress(0.8 * done, "Analysing"))
    progress(0.8, "Storing units")
    with context.engine.begin() as connection:
        sound = lock_sound(connection, sound_id)
        path = context.blobs.local_path(sound.original_hash or sound.content_hash)
        cutter = Cutter(
            connection, file, context.blobs.local_path(sound.content_hash), remarks, path
        )
        cutter.read = lambda text: corpus_reader(context, arguments["corpus_id"])(text)
        if not segmentations.of_sound(connection, sound_id):
            segmentations.credit_sound(connection, sound_id, *read_credits(path))
            cutter.warnings += _audio_warnings(path, file)
        cutter.follow_sidecars()
        run_id = _cut(cutter, arguments)
        _join_classes(connection, arguments, run_id)
        unit_count = runs.count_units(connection, run_id)
    with context.engine.begin() as connection:
        loading.refresh_statistics(connection)
    return {
        "sound_id": sound_id,
        "segmentation_id": run_id,
        "unit_count": unit_count,
        **({"awaits_phones": True} if cutter.awaits_phones else {}),
        "warnings": list(dict.fromkeys(cutter.warnings)),
    }


def _do_or_queue(connection: Connection, arguments: dict[str, Any]) -> Row[Any] | None:
    sound_id, segmentation = arguments["sound_id"], parse_segmentation(arguments["segment"])
    if "changes" not in arguments and Holdings.of(connection, sound_id).find(segmentation):
        # Look again under the lock: a job may be replacing that segmentation.
        lock_sound(connection, sound_id)
        holdings = Holdings.of(connection, sound_id)
        if (run_id := holdings.find(segmentation)) and not holdings.outdated():
            _join_classes(connection, arguments, run_id)
            return None
    return jobs.find_active(connection, JOB_KIND, arguments) or jobs.enqueue(
        connection, JOB_KIND, arguments, base_file_id=sound_id
    )


def _cut(cutter: Cutter, arguments: Mapping[str, Any]) -> int:
    """By the first way that works. What an earlier sidecar gave comes before the next way."""
    ways = [
        parse_segmentation(way) for way in (arguments["segment"], *arguments.get("fallbacks", ()))
    ]
    for segmentation in ways[:-1]:
        try:
            return cutter.ensure(segmentation)
        except AwaitsPhonesError:
            cutter.awaits_phones = True
        except InvalidInputError as error:
            unused = "labels were" if segmentation.reads_labels else "score was"
            cutter.warnings.append(f"{error} The {unused} not used.")
        for run in Holdings.of(cutter.connection, cutter.file.id).outdated():
            if run.segment == str(segmentation):
                return int(run.id)
    return cutter.ensure(ways[-1])


def _audio_warnings(path: Path, file: AnalysedFile) -> list[str]:
    warnings = damage_warnings(path)
    if not file.curves.values["hop_power"].any():
        warnings.append("The sound is silent.")
    return warnings


def _join_classes(connection: Connection, arguments: Mapping[str, Any], run_id: int) -> None:
    sound_id, corpus_id = arguments["sound_id"], arguments["corpus_id"]
    membership.put_sound_in(connection, sound_id, [corpus_id], run_id)
    membership.put_sound_in(connection, sound_id, arguments["category_ids"])
    if arguments.get("replace"):
        segmentations.leave_only(connection, sound_id, corpus_id, run_id)
