"""Chooses each onset near its rough time, by the network's evidence and a steady tempo.

The search keeps only the step from one onset to the next, as the shortcut paths of 6.4.2 do.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import convolve1d, median_filter
from scipy.special import softmax

from caterpillar.alignment.bands import FRAME_RATE, Recording
from caterpillar.alignment.onsets.features import (
    Surroundings,
    network_input,
    note_curves,
    spectrograms,
)
from caterpillar.alignment.onsets.network import CONTEXT, onset_scores, trained_weights
from caterpillar.alignment.result import EventTimes
from caterpillar.alignment.signal import Floats, Integers
from caterpillar.formats.scores import Note, ScoreEvent

REACH_FRAMES = 26
STRAYING_SECONDS = 0.06
STRAYING_WEIGHT = 0.7
TEMPO_SPREAD = 0.15
TEMPO_WEIGHT = 2.5
TEMPO_SLACK_SECONDS = 0.08
CHORD_SPREAD_SECONDS = 0.022
LEAST_PROBABILITY = 1e-4

_OFFSETS = np.arange(-REACH_FRAMES, REACH_FRAMES + 1)
_NOTES_AT_ONCE = 128


def refine_onsets(
    recording: Recording, notes: Sequence[Note], events: Sequence[ScoreEvent], rough: EventTimes
) -> EventTimes:
    is_played = rough.ends > rough.starts
    struck = [index for index, event in enumerate(events) if event.onsets and is_played[index]]
    if not struck:
        return rough
    centres = np.round(rough.starts[struck] * FRAME_RATE).astype(np.intp)
    members = np.concatenate([events[index].onsets for index in struck])
    sizes = np.array([len(events[index].onsets) for index in struck])
    firsts, chords = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(struck)), sizes)
    likely = _probabilities(recording, Surroundings.of(notes, events), members, centres[chords])

    # The notes of a chord are struck nearly together, and tell partly the same.
    together = _bell(_OFFSETS / FRAME_RATE, CHORD_SPREAD_SECONDS)
    blurred = convolve1d(likely, together / together.sum(), axis=1, mode="constant")
    evidence = np.add.reduceat(np.log(blurred), firsts) / np.sqrt(sizes)[:, None]
    written = np.array([events[index].start for index in struck])
    chosen = _best_offsets(evidence, centres, written)

    nearness = _bell((_OFFSETS - chosen[chords, None]) / FRAME_RATE, CHORD_SPREAD_SECONDS)
    onsets = (centres[chords] + _median_offsets(likely * nearness)) / FRAME_RATE
    onsets = np.clip(onsets, 0, recording.duration - 2 / FRAME_RATE)
    times = _moved(rough, struck, np.minimum.reduceat(onsets, firsts), recording.duration)
    onsets = np.maximum(onsets, times.starts[struck][chords])
    return replace(times, note_starts=dict(zip(members.tolist(), onsets.tolist(), strict=True)))


def _probabilities(
    recording: Recording, around: Surroundings, members: Integers, centres: Integers
) -> Floats:
    """(members, offsets), each row summing to about 1."""
    spectra, scores = spectrograms(recording), []
    read = np.arange(-REACH_FRAMES - CONTEXT - 1, REACH_FRAMES + CONTEXT + 1)
    for first in range(0, len(members), _NOTES_AT_ONCE):
        batch = slice(first, first + _NOTES_AT_ONCE)
        notes, frames = members[batch], centres[batch, None] + read
        curves = note_curves(spectra, around.pitches[notes], around.previous[notes], frames)
        scores.append(onset_scores(trained_weights(), network_input(curves, around.facts[notes])))
    return softmax(np.concatenate(scores, dtype=np.float64), axis=1) + LEAST_PROBABILITY


def _best_offsets(evidence: Floats, centres: Integers, written: Floats) -> Integers:
    """Viterbi over the onsets, with a state for each offset from the rough time."""
    costs = STRAYING_WEIGHT * np.log1p((_OFFSETS / FRAME_RATE / STRAYING_SECONDS) ** 2) - evidence
    rough_gaps, steps = np.diff(centres) / FRAME_RATE, np.diff(written)
    expected = steps * median_filter(rough_gaps / steps, 7, mode="mirror")
    changes = (_OFFSETS[:, None] - _OFFSETS) / FRAME_RATE
    totals, origins = costs[0], []
    for cost, rough_gap, usual in zip(costs[1:], rough_gaps, expected, strict=True):
        gaps = rough_gap + changes
        bends = np.log((np.abs(gaps) + TEMPO_SLACK_SECONDS) / (usual + TEMPO_SLACK_SECONDS))
        offered = totals + TEMPO_WEIGHT * np.log1p((bends / TEMPO_SPREAD) ** 2) + 1e3 * (gaps <= 0)
        origins.append(offered.argmin(axis=1))
        totals = offered.min(axis=1) + cost
    states = [totals.argmin()]
    for origin in reversed(origins):
        states.append(origin[states[-1]])
    return _OFFSETS[states[::-1]]


def _bell(seconds: Floats, spread: float) -> Floats:
    return (1 + (seconds / spread) ** 2 / 3) ** -3


def _median_offsets(weights: Floats) -> Floats:
    """For each row, to a fraction of a frame."""
    shares = weights / weights.sum(axis=1, keepdims=True)
    below = np.cumsum(shares, axis=1) - shares
    medians: Floats = np.clip((0.5 - below) / shares, 0, 1).sum(axis=1) - 0.5 - REACH_FRAMES
    return medians


def _moved(rough: EventTimes, struck: list[int], onsets: Floats, duration: float) -> EventTimes:
    """The other events stay between the onsets, and those that touched still do."""
    starts = np.full(len(rough.starts), np.inf)
    starts[struck] = onsets
    starts = np.where(
        np.isinf(starts),
        np.minimum(rough.starts, np.minimum.accumulate(starts[::-1])[::-1]),
        starts,
    )
    touches = np.append(rough.ends[:-1] >= rough.starts[1:], False)
    ends = np.where(touches, np.roll(starts, -1), rough.ends)
    return EventTimes.in_order(starts, ends, rough.ends > rough.starts, duration)
