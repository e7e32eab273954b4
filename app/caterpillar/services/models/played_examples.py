"""Performances whose note times are known, from a corpus or from files, to train a follower on."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from caterpillar.alignment.aligner import align
from caterpillar.alignment.fit import check_fit
from caterpillar.alignment.hmm.lessons import Example
from caterpillar.alignment.methods import DEFAULT_MIN_FIT
from caterpillar.alignment.reference import read_reference, reference_onsets
from caterpillar.alignment.signal import read_signal
from caterpillar.errors import InvalidInputError, concerning
from caterpillar.formats.scores import Note, Score, read_score
from caterpillar.formats.target_files import HEAD_BYTES, target_format
from caterpillar.services.context import Context
from caterpillar.services.models.kind import SourceFile
from caterpillar.services.units import UnitSearch, read_units, resolve_search
from caterpillar.store import sounds, units
from caterpillar.store.catalogue import load_catalogue
from caterpillar.store.scope import Scope

Loader = Callable[[], Example]
"""Only one recording need be in memory at a time."""

_ORDER = "Give each recording, then its score, then its reference if it has one."


def corpus_examples(context: Context, corpus: str, min_confidence: float) -> list[Loader]:
    """One for each sound with notes of a known pitch."""
    search = UnitSearch(corpus, ["note"], ["midi_pitch>=0", f"confidence>={min_confidence:f}"])
    with context.engine.connect() as connection:
        catalogue = load_catalogue(connection)
        scope = resolve_search(connection, catalogue, search)
        sound_ids = units.read_file_ids(connection, catalogue, scope)
    if not sound_ids:
        raise InvalidInputError(
            f"The corpus '{corpus}' has no aligned notes with a confidence of {min_confidence:g}"
            " or more.",
            fix="Add recordings with a score of the same stem beside each.",
        )
    return [partial(_sound_example, context, scope, sound_id) for sound_id in sound_ids]


def file_examples(files: Sequence[SourceFile], min_confidence: float) -> list[Loader]:
    groups: list[list[SourceFile]] = []
    for file in files:
        with file.path.open("rb") as stream:
            is_recording = target_format(stream.read(HEAD_BYTES)) == "audio"
        if not (groups or is_recording):
            raise InvalidInputError(f"{file.name} follows no recording.", fix=_ORDER)
        if is_recording:
            groups.append([])
        groups[-1].append(file)
    for recording, *others in groups:
        if not others:
            raise InvalidInputError(f"No score follows {recording.name}.", fix=_ORDER)
        if len(others) > 2:
            raise InvalidInputError(f"{others[2].name} follows no recording.", fix=_ORDER)
    return [partial(_file_example, min_confidence, *group) for group in groups]


def _sound_example(context: Context, trusted: Scope, sound_id: int) -> Example:
    """The sound's other notes are in its score too, so that they are not taken for silence."""
    with context.engine.connect() as connection:
        catalogue = load_catalogue(connection)
        content_hash = sounds.get_sound(connection, sound_id).content_hash
        every = resolve_search(connection, catalogue, UnitSearch(None, ["note"], ["midi_pitch>=0"]))
        spans = units.read_spans(connection, catalogue, every.of_files([sound_id]))
        known = units.read_spans(connection, catalogue, trusted.of_files([sound_id])).ids
    records = read_units(context, catalogue, spans.ids.tolist(), ["midi_pitch"])
    notes = tuple(Note(r.start, r.end, 0, 0, r.values["midi_pitch"]) for r in records)
    starts, ends = np.where(np.isin(spans.ids, known), [spans.starts, spans.ends], np.nan)
    return Example(read_signal(context.blobs.local_path(content_hash)), Score(notes), starts, ends)


def _file_example(
    min_confidence: float,
    recording: SourceFile,
    written: SourceFile,
    reference: SourceFile | None = None,
) -> Example:
    """Alignment gives the notes' ends, and their starts too unless there is a reference."""
    with concerning(written.name):
        score = read_score(written.path.read_bytes())
    with concerning(recording.name):
        signal = read_signal(recording.path)
        alignment = align(signal, score)
    notes = tuple(each.note for each in alignment.notes)
    starts, ends, confidences = np.transpose(
        [(each.start, each.end, each.confidence) for each in alignment.notes]
    )
    with concerning(recording.name):
        check_fit(alignment, DEFAULT_MIN_FIT, _ORDER)
    if reference is None:
        starts[(confidences < min_confidence) | (ends <= starts)] = np.nan
    else:
        with concerning(reference.name):
            starts = reference_onsets(notes, read_reference(reference.path.read_bytes()))
    return Example(signal, Score(notes), starts, np.where(ends > starts, ends, np.nan))
