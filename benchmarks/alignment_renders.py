"""Performances rendered by FluidSynth, whose note-on times are the truth.

Needs the Debian packages fluidsynth and fluid-soundfont-gm. Renders are kept in the temporary
folder. Nothing may be tuned on the held-out instruments, styles or pieces.
"""

import hashlib
import itertools
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import fftconvolve, lfilter

from benchmarks.alignment_pieces import MONOPHONIC, compose, seeded
from caterpillar.audio.types import Audio
from caterpillar.formats.scores import Score, write_midi

SOUNDFONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")
RENDERS = Path(tempfile.gettempdir()) / "caterpillar-renders"
RATE = 44100
ARTICULATIONS = ("legato", "detached", "pause", "staccato")
OCTAVES = {"low": -12, "middle": 0, "high": 12}
# By name, the General MIDI program and the middle of the range.
INSTRUMENTS = {
    "development": {
        "piano": (0, 60),
        "vibraphone": (11, 69),
        "church organ": (19, 60),
        "guitar": (24, 58),
        "violin": (40, 73),
        "trumpet": (56, 67),
        "clarinet": (71, 67),
        "flute": (73, 74),
    },
    "held-out": {
        "electric piano": (4, 60),
        "harpsichord": (6, 60),
        "accordion": (21, 64),
        "cello": (42, 55),
        "harp": (46, 62),
        "horn": (60, 57),
        "alto saxophone": (65, 64),
        "oboe": (68, 72),
    },
}
_SHARED_STYLES = [
    ("walk", "arpeggios", "repeated notes", "runs"),
    ("two voices", "chords", "accompanied", "three voices"),
]
STYLES = {
    "development": _SHARED_STYLES,
    "held-out": [(*_SHARED_STYLES[0], "dotted"), (*_SHARED_STYLES[1], "canon")],
}


@dataclass(frozen=True)
class Performance:
    """`played` has the notes of `score` in the same order, at the times when they are played."""

    name: str
    traits: dict[str, str]
    score: Score
    played: Score
    reverberation_seconds: float = 0.0
    soundfont: Path = SOUNDFONT

    @property
    def onsets(self):
        return np.array([note.start for note in self.played.notes])

    def audio(self):
        samples = synthesise(self.played, self.soundfont)
        if self.reverberation_seconds:
            samples = reverberate(samples, self.reverberation_seconds, seeded(self.name))
        return Audio(samples.astype(np.float32)[:, None], RATE)


def performances(split):
    """Every instrument in every articulation and octave, in one voice and in several."""
    for instrument, articulation, octave, styles in itertools.product(
        INSTRUMENTS[split], ARTICULATIONS, OCTAVES, STYLES[split]
    ):
        random = seeded(split, instrument, articulation, octave, styles[0])
        style = styles[random.integers(len(styles))]
        program, centre = INSTRUMENTS[split][instrument]
        score = compose(style, random, centre + OCTAVES[octave], program)
        reverberation = random.uniform(0.8, 2.0) if random.random() < 1 / 3 else 0.0
        traits = {
            "texture": "monophonic" if style in MONOPHONIC else "polyphonic",
            "instrument": instrument,
            "articulation": articulation,
            "octave": octave,
            "style": style,
            "room": "reverberant" if reverberation else "dry",
        }
        name = ", ".join(traits.values())
        yield Performance(name, traits, score, perform(score, articulation, random), reverberation)


def perform(score, articulation, random, unevenness=0.008):
    """Another tempo, rubato, a final ritardando, a silent start, and uneven times and touch."""
    step = 0.05
    grid = np.arange(0, score.duration + 2 * step, step)
    slowness = random.uniform(-0.25, 0.25) + 0.3 * np.clip((grid - grid[-1]) / 1.5 + 1, 0, 1)
    for period in random.uniform([1.5, 4], [4, 10]):
        slowness += 0.14 * np.sin(2 * np.pi * (grid / period + random.random()))
    clock = random.uniform(0.1, 1.5) + np.cumsum(step * np.exp(slowness))
    notes, struck_next = [], {}
    for note in reversed(score.notes):
        start, end = np.interp([note.start, note.end], grid, clock)
        length = end - start
        held = {
            "legato": length + 0.02,
            "detached": length - min(0.05, 0.2 * length),
            "pause": 0.7 * length,
            "staccato": min(0.4 * length, 0.15),
        }[articulation]
        start += random.normal(0, unevenness)
        end = min(start + max(held, 0.05), struck_next.get(note.pitch, np.inf) - 0.003)
        struck_next[note.pitch] = start
        velocity = int(np.clip(random.normal(82, 12), 45, 120))
        notes.append(replace(note, start=float(start), end=float(end), velocity=velocity))
    return replace(score, notes=tuple(reversed(notes)))


def synthesise(score, soundfont=SOUNDFONT):
    """(samples,) at `RATE`, without effects."""
    midi = write_midi(score)
    path = RENDERS / f"{hashlib.sha256(midi + soundfont.name.encode()).hexdigest()[:20]}.flac"
    if not path.exists():
        if not (shutil.which("fluidsynth") and soundfont.exists()):
            sys.exit(f"Rendering needs the program fluidsynth and {soundfont}.")
        RENDERS.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=RENDERS) as name:
            folder = Path(name)
            (folder / "in.mid").write_bytes(midi)
            options = f"-niq -R 0 -C 0 -g 0.4 -r {RATE} -o synth.dynamic-sample-loading=1 -F"
            command = ["fluidsynth", *options.split(), "out.wav", soundfont, "in.mid"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            samples = soundfile.read(folder / "out.wav", dtype="float32")[0].mean(axis=1)
            soundfile.write(folder / "out.flac", samples, RATE)
            (folder / "out.flac").replace(path)
    return soundfile.read(path, dtype="float32")[0]


def reverberate(samples, seconds, random, wetness=0.7):
    """In a room that decays by 60 dB in `seconds`. `wetness` is relative to the direct sound."""
    times = np.arange(int(seconds * RATE)) / RATE
    tail = lfilter([1], [1, -0.5], random.normal(size=len(times))) * 10 ** (-3 * times / seconds)
    tail[times < 0.012] = 0
    # The filter lifts the low frequencies, where the notes are, by a factor of the root of three.
    response = wetness * tail / np.linalg.norm(tail) / np.sqrt(3)
    response[0] = 1
    return fftconvolve(samples, response.astype(np.float32))[: len(samples)]
