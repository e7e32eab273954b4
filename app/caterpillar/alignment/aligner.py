"""Aligns a recording with its score, by any of the methods."""

from caterpillar.alignment.bands import Recording, band_spectrogram
from caterpillar.alignment.methods import DEFAULT_METHOD, load_method
from caterpillar.alignment.result import AlignedNote, Alignment
from caterpillar.alignment.signal import Singles, mono_signal
from caterpillar.alignment.tuning import estimate_tuning
from caterpillar.audio.types import Audio
from caterpillar.formats.scores import Score, score_events


def align(audio: Audio | Singles, score: Score, method: str = DEFAULT_METHOD) -> Alignment:
    """`audio` may also be what `read_signal` gives, which takes less memory."""
    locate_events = load_method(method)
    signal = mono_signal(audio) if isinstance(audio, Audio) else audio
    tuning = estimate_tuning(signal)
    recording = Recording(signal, tuning, band_spectrogram(signal, tuning))
    events = score_events(score)
    times = locate_events(recording, score, events)
    first = {note: index for index, event in enumerate(events) for note in event.onsets}
    last = {note: index for index, event in enumerate(events) for note in event.notes}
    notes = []
    for index in sorted(first):
        start, end = float(times.starts[first[index]]), float(times.ends[last[index]])
        notes.append(AlignedNote(score.notes[index], start, end, float(end > start)))
    return Alignment(score, tuple(notes), tuning, recording.duration)
