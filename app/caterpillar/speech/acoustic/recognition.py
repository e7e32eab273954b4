"""Free recognition: the likeliest phones of a recording of which nothing is known."""

import numpy as np

from caterpillar.speech.acoustic.confidence import confidences, phone_posteriors
from caterpillar.speech.acoustic.features import HOP, Floats, Indices
from caterpillar.speech.acoustic.model import ENTRY, EXIT, MIDDLE, STATES, PhoneModel
from caterpillar.speech.acoustic.segments import Segment

BIGRAM_WEIGHT = 5.0
_BLOCK_FRAMES = 512


def recognise(model: PhoneModel, frames: Floats) -> list[Segment]:
    """Segments that cover the frames without gaps."""
    rows, starts = _decode(model, frames)
    ends = np.append(starts[1:], len(frames))
    sure = confidences(phone_posteriors(model, frames, starts, ends), rows)
    return [
        Segment(model.phones[row], round(start * HOP, 6), round(end * HOP, 6), confidence)
        for row, start, end, confidence in zip(
            rows.tolist(), starts.tolist(), ends.tolist(), sure.tolist(), strict=True
        )
    ]


def _decode(model: PhoneModel, frames: Floats) -> tuple[Indices, Indices]:
    """The rows of the phones, and their first frames.

    A path runs from middle[a] through exits[a, b] and entries[a, b] to middle[b]. Each state
    carries its history along, so only arrivals in middle states are written down.
    """
    count = len(model.phones)
    phones = np.arange(count)
    before, after = np.indices((count, count)).reshape(2, -1)
    states = np.concatenate(
        [before * STATES + EXIT, after * STATES + ENTRY, phones * STATES + MIDDLE]
    )
    neighbours = np.concatenate([after, before, phones])
    log_stays = np.log(model.stays)
    visits = (np.log1p(-model.stays) - log_stays).sum(axis=1)[:count]
    links = BIGRAM_WEIGHT * np.log(model.bigram[:count, :count]) + visits
    links[0, 0] = -np.inf

    middles = links[0].astype(np.float64)
    middles[0] = 0
    exits, entries = np.full((2, count, count), -np.inf)
    # When the middle state before was left, twice, and when the entry state was reached.
    exit_left, entry_left, entry_start = np.zeros((3, count, count), np.int32)
    history = np.full((len(frames), 3, count), -1, np.int32)
    for first in range(0, len(frames), _BLOCK_FRAMES):
        block = frames[first : first + _BLOCK_FRAMES]
        plain = model.plain_scores(block) + log_stays.ravel()
        for time, scores in enumerate(
            model.context_scores(block, plain, states, neighbours), first
        ):
            if time:
                source = entries.argmax(axis=0)
                offer, leaving = entries[source, phones], middles[:, None] + links
                arrival = source, entry_left[source, phones], entry_start[source, phones]
                history[time] = np.where(offer > middles, arrival, history[time - 1])
                middles = np.maximum(middles, offer)
                moves = exits > entries
                np.copyto(entry_left, exit_left, where=moves)
                np.copyto(entry_start, time, where=moves)
                np.maximum(entries, exits, out=entries)
                np.copyto(exit_left, time - 1, where=leaving > exits)
                np.maximum(exits, leaving, out=exits)
            pairs = scores[:-count].reshape(2, count, count)
            exits += pairs[0]
            entries += pairs[1]
            middles += scores[-count:]

    row, time, found = int(middles.argmax()), len(frames) - 1, []
    while row >= 0:
        source_row, time, start = history[time, :, row].tolist()
        found.append((row, max(start, 0)))
        row = source_row
    rows, starts = np.transpose(found[::-1])
    return rows, starts
