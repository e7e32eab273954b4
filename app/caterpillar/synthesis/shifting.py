"""Moves units in their sources to where the waveforms at their joins agree."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from caterpillar.audio.types import Samples
from caterpillar.synthesis.placement import Fade, Placement, natural_runs
from caterpillar.synthesis.takes import OutputFormat, read_takes

# Seconds compared: the crossfade, but at least a period of a low voice.
_SHORTEST_WINDOW, _LONGEST_WINDOW = 0.01, 0.1
# The correlation that the greatest shift must gain over none.
_SHIFT_COST = 0.02


def with_shifts(
    placements: Sequence[Placement], max_shift: float, crossfade: float, output: OutputFormat
) -> list[Placement]:
    """A natural run moves as one. Stretched units stay, since stretching makes new phases."""
    rate = output.sample_rate
    window = min(max(crossfade, _SHORTEST_WINDOW), _LONGEST_WINDOW)
    widened = []
    for unit in placements:
        reach = Fade(outside=window + max_shift / unit.speed)
        widened.append(replace(unit, fade_in=reach, fade_out=reach))
    takes = read_takes(widened, output)
    shifted, size, lag = list(placements), round(window * rate), 0
    for run in natural_runs(placements)[1:]:
        previous, head, tail = (placements[index] for index in (run[0] - 1, run[0], run[-1]))
        if not head.follows(previous) or head.stretch != 1 or previous.stretch != 1:
            lag = 0
            continue
        most = max_shift / head.speed
        earliest = -int(min(most, max(head.lead - window, 0)) * rate)
        # A later start would cut a hit's attack, and let the next event in.
        latest = 0 if head.has_clean_edges else int(min(most, tail.remaining) * rate)
        is_faded_before = head.has_clean_edges or previous.has_clean_edges
        first = round(head.start * rate) - (size if is_faded_before else size // 2)
        leaving = takes[run[0] - 1].between(first + lag, first + lag + size)
        coming = takes[run[0]].between(first + earliest, first + latest + size)
        distance = np.abs(np.arange(earliest, latest + 1)) / (most * rate)
        lag = earliest + int(np.argmax(correlations(leaving, coming) - _SHIFT_COST * distance))
        for index in run:
            source_start = placements[index].source_start + lag / rate * head.speed
            shifted[index] = replace(placements[index], source_start=source_start)
    return shifted


def correlations(pattern: Samples, signal: Samples) -> np.ndarray:
    """The normalised correlation of `pattern` with each stretch of `signal` as long as it is."""
    short, long = pattern.astype(np.float64), signal.astype(np.float64)
    products = scipy.signal.fftconvolve(long, short[::-1], "valid", axes=0).sum(axis=1)
    running = np.concatenate([[0], np.cumsum(np.sum(long**2, axis=1))])
    energies = running[len(short) :] - running[: -len(short)]
    return np.asarray(products / np.sqrt(energies * np.sum(short**2) + 1e-20))
