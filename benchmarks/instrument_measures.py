"""Measures of a rendered score that use none of Caterpillar's own analysis."""

import librosa
import numpy as np

RATE, FRAME, HOP = 22_050, 1024, 441
LOWEST_HZ, HIGHEST_HZ = 65, 2100
# Octaves a second. At pYIN's default, it cannot follow a leap of more than a few semitones in time.
DEFAULT_LEAPS, FAST_LEAPS = 35.92, 250
HOLE_SECONDS, HOLE_DB = 0.03, 20


class Pitch:
    """By librosa's pYIN over five octaves, so that a wrong octave is a miss."""

    def __init__(self, mono, rate, leaps):
        samples = librosa.resample(mono, orig_sr=rate, target_sr=RATE)
        hertz = librosa.pyin(
            samples,
            fmin=LOWEST_HZ,
            fmax=HIGHEST_HZ,
            sr=RATE,
            frame_length=FRAME,
            hop_length=HOP,
            max_transition_rate=leaps,
        )[0]
        self.notes = librosa.hz_to_midi(hertz)

    def between(self, start, end):
        """The median MIDI number, or NaN unless half of the frames are voiced."""
        frames = self.notes[round(start * RATE / HOP) : round(end * RATE / HOP) + 1]
        voiced = frames[np.isfinite(frames)]
        return np.median(voiced) if len(voiced) and 2 * len(voiced) >= len(frames) else np.nan

    def cents_off(self, start, end, pitch):
        margin = (end - start) / 5
        return 100 * abs(self.between(start + margin, end - margin) - pitch)


def level(mono, rate, start, end):
    return 10 * np.log10(np.mean(mono[round(start * rate) : round(end * rate)] ** 2) + 1e-12)


def holes(mono, rate, notes):
    """How many notes have a window far under the median window, and far under their own level."""
    written, windows = [], []
    for note in notes:
        if len(times := np.arange(note.start, note.end - HOLE_SECONDS, 0.01)):
            written.append(note.values["level"])
            windows.append([level(mono, rate, time, time + HOLE_SECONDS) for time in times])
    lowest = np.array([min(own) for own in windows])
    references = np.median(np.concatenate(windows)), np.array(written)
    return tuple(int(np.sum(reference - lowest > HOLE_DB)) for reference in references)


def level_step(mono, rate, time):
    """In dB, between the 30 ms before and after."""
    return abs(level(mono, rate, time - 0.03, time) - level(mono, rate, time, time + 0.03))


def pitch_step(pitch, time):
    """In cents, between the 30 ms before and after."""
    return 100 * abs(
        pitch.between(time - 0.04, time - 0.01) - pitch.between(time + 0.01, time + 0.04)
    )


def click(mono, rate, time):
    """In dB, the loudest 2 ms of the second difference within 15 ms, over that of the 30 ms on
    either side. A cut in a waveform gives tens of decibels, and steady sound about none."""
    first, size = round((time - 0.045) * rate), round(0.002 * rate)
    bends = np.diff(mono[first : first + 45 * size + 2], 2)
    power = np.mean(bends.reshape(45, size) ** 2, axis=1) + 1e-20
    return 10 * np.log10(power[15:30].max() / max(power[:15].max(), power[30:].max()))
