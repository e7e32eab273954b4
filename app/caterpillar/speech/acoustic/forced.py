"""Forced alignment: when each phone of a known text is spoken.

segments = align_speaker(model, read_speech(path), [[("D", "@"), ("D", "i")], [("k", "{", "t")]])
"""

from collections.abc import Sequence

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.speech.acoustic.confidence import confidences, phone_posteriors
from caterpillar.speech.acoustic.features import HOP, Floats, speech_frames
from caterpillar.speech.acoustic.graph import build_graph
from caterpillar.speech.acoustic.model import PhoneModel
from caterpillar.speech.acoustic.segments import Segment, Word
from caterpillar.speech.acoustic.viterbi import Path, Utterance, best_paths

# 4 bytes each: about two minutes of speech.
MOST_CELLS = 100_000_000
_WARPS = (0.76, 0.82, 0.88, 0.94, 1.0, 1.07, 1.14, 1.22, 1.3)


def prepare(
    frames: Floats, words: Sequence[Word], pause: str, *, optional_pauses: bool = True
) -> Utterance:
    """Raises if the words cannot be aligned with so few frames, or so many."""
    utterance = Utterance(frames, build_graph(words, pause, optional_pauses=optional_pauses))
    seconds, least = len(frames) * HOP, utterance.graph.least_frames * HOP
    if seconds < least:
        raise InvalidInputError(
            f"The transcript takes {least:.2f} s at least, and the recording has {seconds:.2f} s.",
            fix="Check that they belong together.",
        )
    if utterance.cells > MOST_CELLS:
        raise InvalidInputError(
            f"A recording of {seconds:.0f} s with {len(words)} words is too long to align.",
            allowed="about two minutes of speech",
            fix="Cut it and its transcript into sentences or paragraphs.",
        )
    return utterance


def force_align(
    model: PhoneModel, frames: Floats, words: Sequence[Word], *, optional_pauses: bool = True
) -> list[Segment]:
    """Segments that cover the frames without gaps. A phone that the model lacks fits any speech."""
    utterance = prepare(frames, words, model.pause, optional_pauses=optional_pauses)
    return path_segments(model, utterance, best_paths(model, [utterance])[0])


def align_speaker(model: PhoneModel, speech: Floats, words: Sequence[Word]) -> list[Segment]:
    """As `force_align`, for mono samples at 16 kHz of a speaker whom the model may not know.

    The spectrum is stretched to whichever length of the vocal tract fits best.
    """
    graph = prepare(speech_frames(speech), words, model.pause).graph
    warped = [Utterance(speech_frames(speech, warp), graph) for warp in _WARPS]
    paths = best_paths(model, warped)
    best = int(np.argmax([path.score for path in paths]))
    return path_segments(model, warped[best], paths[best])


def path_segments(model: PhoneModel, utterance: Utterance, path: Path) -> list[Segment]:
    places = [utterance.graph.places[place] for place in path.places]
    edges = np.append(0, np.cumsum(path.lengths.sum(axis=1)))
    posteriors = phone_posteriors(model, utterance.frames, edges[:-1], edges[1:])
    sure = confidences(posteriors, np.array([model.row(place.phone) for place in places]))
    times = np.round(edges * HOP, 6).tolist()
    return [
        Segment(place.phone, start, end, float(confidence), place.word, place.pronunciation)
        for place, start, end, confidence in zip(places, times, times[1:], sure, strict=False)
    ]
