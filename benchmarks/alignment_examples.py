"""Synthesised examples for the onset network. None has a held-out instrument, style or piece.

Needs the Debian package musescore-general-soundfont-small, besides those for the renders.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from benchmarks.alignment_pieces import compose, seeded
from benchmarks.alignment_renders import (
    ARTICULATIONS,
    RATE,
    SOUNDFONT,
    STYLES,
    perform,
    reverberate,
    synthesise,
)
from caterpillar.alignment.bands import FRAME_RATE, Recording, band_spectrogram
from caterpillar.alignment.onsets.features import Surroundings, note_curves, spectrograms
from caterpillar.alignment.signal import SAMPLE_RATE, mono_signal
from caterpillar.audio.types import Audio
from caterpillar.formats.scores import Part, score_events

SOUNDFONTS = [SOUNDFONT, Path("/usr/share/sounds/sf3/MuseScore_General_Lite.sf3")]
# General MIDI programs by the middle of their range. The most common are there twice.
PROGRAMS = {
    44: (32, 33, 43, 58),
    52: (57, 70),
    60: (0, 0, 0, 1, 7, 12, 16, 19, 20, 24, 25, 26, 27, 45, 48, 52, 53, 61, 80, 105, 107),
    67: (11, 22, 41, 41, 56, 59, 71, 71),
    74: (8, 13, 40, 40, 40, 73, 73, 74, 75, 79, 110),
    84: (72,),
}
_CHOICES = [(program, centre) for centre, programs in PROGRAMS.items() for program in programs]


def examples(number, reach, rooms=2):
    """For one performance in several rooms: curves, facts, and onsets as fractions of a frame.

    The curves cover `reach` frames on either side of each onset, and one more before.
    """
    random = seeded("training", number)
    score, played, samples = _performance(random)
    around = Surroundings.of(score.notes, score_events(score))
    onsets = np.array([note.start for note in played.notes]) * FRAME_RATE
    frames = np.floor(onsets).astype(int)[:, None] + np.arange(-reach - 1, reach + 1)
    for _ in range(rooms):
        signal, tuning = _recorded(samples, random), float(random.choice([-20, -8, 0, 0, 8, 20]))
        spectra = spectrograms(Recording(signal, tuning, band_spectrogram(signal, tuning)))
        curves = note_curves(spectra, around.pitches, around.previous, frames)
        yield curves.astype(np.float16), around.facts, onsets % 1


def _performance(random):
    is_gliding = random.random() < 0.12
    styles = STYLES["development"][0 if is_gliding else random.integers(2)]
    program, centre = _CHOICES[random.integers(len(_CHOICES))]
    score = compose(random.choice(styles), random, centre + int(random.integers(-12, 13)), program)
    if random.random() < 0.25:
        lower = Part(program=_CHOICES[random.integers(len(_CHOICES))][0])
        split = np.median([note.pitch for note in score.notes])
        notes = tuple(replace(note, part=int(note.pitch < split)) for note in score.notes)
        score = replace(score, notes=notes, parts=(*score.parts, lower))
    articulation = random.choice([*ARTICULATIONS, "legato", "legato", "detached"])
    played = perform(score, articulation, random, random.uniform(0.003, 0.022))
    if is_gliding:
        return score, played, gliding_voice(played.notes, random)
    return score, played, synthesise(played, SOUNDFONTS[int(random.random() < 0.2)])


def gliding_voice(notes, random):
    """One tone that slides from pitch to pitch, as a singer's does and no sampler's."""
    step = 44
    times = np.arange(0, notes[-1].end + 1, step / RATE)
    pitch, level = np.full(len(times), float(notes[0].pitch)), np.zeros(len(times))
    attack, dip = random.uniform(0.003, 0.06), random.uniform(0, 1)
    for before, note in zip([None, *notes], notes, strict=False):
        age = times[times >= note.start] - note.start
        is_joined = before and before.end >= note.start and before.pitch != note.pitch
        swell = 1 - (dip if is_joined else 1) * np.exp(-age / attack)
        fade = np.exp(-np.maximum(age - (note.end - note.start), 0) / 0.03)
        level[-len(age) :] = note.velocity / 500 * swell * fade
        pitch[-len(age) :] = note.pitch + random.normal(0, 0.12)
    pitch = gaussian_filter1d(pitch, random.uniform(1, 20))
    pitch, level = (np.repeat(curve, step) for curve in (pitch, gaussian_filter1d(level, 2)))
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    phase, samples = (2 * np.pi * np.cumsum(hertz) / RATE) % (2 * np.pi), 0
    slope = random.uniform(0.5, 2.5)
    for harmonic in range(1, int(min(random.choice([1, 4, 12, 20]), 2e4 / hertz.max())) + 1):
        height = harmonic**-slope * random.uniform(0.3, 1)
        samples += height * np.sin(harmonic * phase.astype(np.float32))
    return (level * samples).astype(np.float32)


def _recorded(samples, random):
    """With some of vibrato, a room, a coloured microphone and noise."""
    if random.random() < 0.3:
        places, turn = np.arange(len(samples)), 2 * np.pi * random.uniform(4.5, 7) / RATE
        delays = random.uniform(0.003, 0.02) / turn * np.sin(turn * places)
        samples = np.interp(places + delays, places, samples).astype(np.float32)
    if random.random() < 0.65:
        samples = reverberate(samples, random.uniform(0.3, 2.5), random, random.uniform(0.2, 1.8))
    signal = mono_signal(Audio(samples.astype(np.float32)[:, None], RATE))
    size = fft.next_fast_len(len(signal), real=True)
    hertz = np.maximum(fft.rfftfreq(size, 1 / SAMPLE_RATE), 20)
    gains = np.interp(np.log2(hertz), np.arange(5, 15), random.normal(0, 4, 10))
    noise = fft.rfft(random.normal(size=size)) * (hertz / 500) ** -random.uniform(0, 0.8)
    noise *= signal.std() * 10 ** (random.uniform(-75, -22) / 20)
    spectrum = fft.rfft(signal, size) * 10 ** (gains / 20) + noise
    return fft.irfft(spectrum, size)[: len(signal)].astype(np.float32)
