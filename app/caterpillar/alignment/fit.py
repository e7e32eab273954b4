"""Whether a recording and a score are the same piece, and where they part."""

import numpy as np

from caterpillar.alignment.bands import FRAME_RATE, Recording
from caterpillar.alignment.result import Alignment
from caterpillar.alignment.signal import Floats
from caterpillar.errors import InvalidInputError

Passages = tuple[tuple[float, float], ...]

_SOUNDING_RANGE_DB = 25
_SHORTEST_PASSAGE_SECONDS = 1.5
# A few notes can be found in any piece. This many prove an excerpt of the score or the recording.
_CONVINCING_NOTES = 100


class ScoreMismatchError(InvalidInputError):
    code = "score-mismatch"
    title = "The score belongs to another piece"


def extra_passages(recording: Recording, starts: Floats, ends: Floats) -> Passages:
    """The stretches between notes in which the recording is not quiet."""
    level = recording.bands.max(axis=1)
    is_loud = level > np.quantile(level, 0.95) * 10 ** (-_SOUNDING_RANGE_DB / 20)
    order = [index for index in np.argsort(starts) if ends[index] > starts[index]]
    gaps = np.column_stack(
        [[0, *np.maximum.accumulate(ends[order])], [*starts[order], recording.duration]]
    )
    passages = []
    for first, last in (gaps * FRAME_RATE).astype(int):
        loud = (first + np.flatnonzero(is_loud[first:last])) / FRAME_RATE
        if len(loud) > _SHORTEST_PASSAGE_SECONDS * FRAME_RATE:
            passages.append((float(loud[0]), float(loud[-1])))
    return tuple(passages)


def measure_fit(starts: Floats, ends: Floats, confidences: Floats, extras: Passages) -> float:
    """The mean confidence of the notes played, less if they cover little of either side."""
    is_played = ends > starts
    if not is_played.any():
        return 0.0
    first, last = starts[is_played].min(), ends[is_played].max()
    whole = max([last, *(end for _, end in extras)]) - min([first, *(start for start, _ in extras)])
    of_recording = 1 - sum(end - start for start, end in extras) / whole
    less, more = sorted([is_played.mean(), of_recording])
    trust = min(is_played.sum() / _CONVINCING_NOTES, 1)
    covered = more * (trust + (1 - trust) * less**0.25)
    return float(confidences[is_played].mean() * covered)


def check_fit(alignment: Alignment, min_fit: float, fix: str) -> None:
    if alignment.fit < min_fit or not any(note.is_played for note in alignment.notes):
        raise ScoreMismatchError(
            f"The score seems to belong to another piece: it fits the recording by "
            f"{alignment.fit:.2f}, and {min_fit:g} is needed.",
            received=round(alignment.fit, 3),
            allowed={"least": min_fit},
            fix=fix if alignment.fit > 0 else "None of its notes was found.",
        )


def remarks(alignment: Alignment) -> list[str]:
    """What a user should know of an alignment that fits."""
    said = []
    if missing := [each.note for each in alignment.notes if not each.is_played]:
        said.append(
            f"Notes of the score that are not played: {len(missing):,} of "
            f"{len(alignment.notes):,}, between {missing[0].start:.1f} and "
            f"{missing[-1].start:.1f} s of the score."
        )
    if extras := alignment.extra_passages:
        shown = ", ".join(f"{start:.1f} to {end:.1f} s" for start, end in extras[:5])
        rest = f" and {len(extras) - 5} more" if len(extras) > 5 else ""
        said.append(f"Passages of the recording that are not in the score: {shown}{rest}.")
    if abs(alignment.tuning_cents) > 50:
        side = "above" if alignment.tuning_cents > 0 else "below"
        said.append(f"The recording is {abs(alignment.tuning_cents):.0f} cents {side} the score.")
    return said
