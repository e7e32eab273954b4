"""Forced alignment: when each phone of a known text is spoken.

segments = align_speaker(model, read_speech(path), [[("D", "@"), ("D", "i")], [("k", "{", "t")]])
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.speech.acoustic.confidence import confidences, phone_posteriors
from caterpillar.speech.acoustic.features import HOP, SAMPLE_RATE, Floats, speech_frames
from caterpillar.speech.acoustic.graph import build_graph
from caterpillar.speech.acoustic.model import EXIT, PhoneModel
from caterpillar.speech.acoustic.segments import Segment, Word
from caterpillar.speech.acoustic.viterbi import Path, Utterance, best_paths

# 4 bytes each: about two minutes of speech.
MOST_CELLS = 100_000_000
_LEAST_LEVEL_RANGE = 1.0
_WARPS = (0.76, 0.82, 0.88, 0.94, 1.0, 1.07, 1.14, 1.22, 1.3)
# A long recording is aligned a window at a time. Only the start of each is kept, since near its
# end nothing yet says how far the text has come.
_WINDOW_FRAMES = 3000
_KEPT_SECONDS = 20
_WINDOW_WORDS = 200


def prepare(
    frames: Floats, words: Sequence[Word], pause: str, *, optional_pauses: bool = True
) -> Utterance:
    """To be aligned in one piece. Raises if the frames are too few for the words, or too many."""
    utterance = Utterance(frames, build_graph(words, pause, optional_pauses=optional_pauses))
    seconds, least = len(frames) * HOP, utterance.graph.least_frames * HOP
    if seconds < least:
        raise InvalidInputError(
            f"The transcript needs {least:.2f} s or more, but the sound leaves {seconds:.2f} s.",
            fix="Check that it is this recording's.",
        )
    if np.ptp(frames[:, 0]) < _LEAST_LEVEL_RANGE:
        raise InvalidInputError("The sound is silent or steady, so it holds no words.")
    if utterance.cells > MOST_CELLS:
        raise InvalidInputError(
            f"A recording of {seconds:.0f} s with {len(words)} words is too long to learn from.",
            allowed="about two minutes of speech",
            fix="Add some 40 single sentences too, or use a phone model of another corpus.",
        )
    return utterance


def force_align(model: PhoneModel, frames: Floats, words: Sequence[Word]) -> list[Segment]:
    """Segments that cover the frames without gaps. A phone that the model lacks fits any speech."""
    segments: list[Segment] = []
    frame = word = 0
    while frame < len(frames):
        is_last = len(frames) - frame <= _WINDOW_FRAMES
        if word and not any(map(any, words[word:])):
            found = [Segment(model.pause, 0, (len(frames) - frame) * HOP)]
        else:
            utterance = _window(frames[frame:], words[word:], model.pause)
            found = path_segments(model, utterance, best_paths(model, [utterance])[0])
            found = found if is_last else _settled(found)
        for each in found:
            start, end = (round(frame * HOP + time, 6) for time in (each.start, each.end))
            if segments and each.word is None and segments[-1].word is None:
                start = segments.pop().start
            number = None if each.word is None else word + each.word
            segments.append(replace(each, start=start, end=end, word=number))
        frame = round(segments[-1].end / HOP)
        word += max((each.word + 1 for each in found if each.word is not None), default=0)
    if any(map(any, words[word:])):
        raise InvalidInputError("The recording ends before its transcript does.")
    return segments


def align_speaker(model: PhoneModel, speech: Floats, words: Sequence[Word]) -> list[Segment]:
    """As `force_align`, for mono samples at 16 kHz of a speaker whom the model may not know.

    The spectrum is stretched to whichever length of the vocal tract fits best.
    """
    opening = speech[: round((_WINDOW_FRAMES + 1) * HOP * SAMPLE_RATE)]
    paths = best_paths(
        model, [_window(speech_frames(opening, warp), words, model.pause) for warp in _WARPS]
    )
    best = _WARPS[np.argmax([path.score for path in paths])]
    return force_align(model, speech_frames(speech, best), words)


def _window(frames: Floats, words: Sequence[Word], pause: str) -> Utterance:
    """Unless it is the last, a path may end after any phone."""
    if len(frames) <= _WINDOW_FRAMES:
        return prepare(frames, words, pause)
    graph = build_graph(words[:_WINDOW_WORDS], pause)
    open_ended = replace(graph, lasts=np.flatnonzero(graph.position == EXIT))
    return Utterance(frames[:_WINDOW_FRAMES], open_ended)


def _settled(segments: list[Segment]) -> list[Segment]:
    """Up to the word or pause in which the kept time ends. A pause is cut there."""
    last = next(each for each in segments if each.end >= _KEPT_SECONDS)
    if last.word is None:
        return [*segments[: segments.index(last)], replace(last, end=_KEPT_SECONDS)]
    return [each for each in segments if each.start < last.start or each.word == last.word]


def align_phones(model: PhoneModel, frames: Floats, phones: Sequence[str]) -> list[Segment]:
    """Just these phones and pauses, in one piece."""
    utterance = prepare(frames, [[[phone]] for phone in phones], model.pause, optional_pauses=False)
    return path_segments(model, utterance, best_paths(model, [utterance])[0])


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
