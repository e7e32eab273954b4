"""Seeded drum patterns, played by FluidSynth on kits that no corpus here holds.

Needs the Debian packages fluidsynth and fluid-soundfont-gm.
"""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
import soundfile

SOUNDFONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")
RATE = 44100
KEYS = {"kick": 36, "snare": 38, "hat": 42}
# General MIDI's standard, room, power, electronic, TR-808 and jazz kits.
KITS = (0, 8, 16, 24, 25, 32)
_TICKS_PER_SECOND = 960


@dataclass(frozen=True)
class Pattern:
    tempo: float
    kit: int
    beats: np.ndarray
    strokes: list[tuple[float, str, int]]
    """Time, drum and velocity."""

    def leading(self):
        """Times, and at each the drum that is heard most: a hi-hat only where it is alone."""
        drums = {}
        for time, drum, _ in self.strokes:
            if drum != "hat" or time not in drums:
                drums[time] = drum
        return np.array(list(drums)), list(drums.values())


def compose(seed, bars=4, drift=0.0):
    """A backbeat with kicks and hi-hats by chance. `drift` is the share by which it speeds up."""
    random = np.random.default_rng(seed)
    tempo, lead = random.uniform(70, 175), random.uniform(0.05, 0.6)
    steps = 15 / tempo / np.linspace(1 - drift / 2, 1 + drift / 2, 16 * bars)
    times = lead + np.cumsum(steps) - steps
    hat_step = 1 if tempo < 110 and random.random() < 0.5 else 2
    kicks = {0, *random.choice([3, 6, 7, 8, 10, 11, 14, 24, 26, 27, 30], 4).tolist(), 16}
    strokes = []
    for step, exact in enumerate(times):
        time = round(exact + random.normal(0, 0.004), 4)
        if step % 8 == 4:
            strokes.append((time, "snare", int(random.integers(95, 120))))
        elif step % 32 in kicks:
            strokes.append((time, "kick", int(random.integers(95, 120))))
        if step % hat_step == 0:
            strokes.append((time, "hat", int(random.integers(65, 100))))
    return Pattern(tempo, KITS[seed % len(KITS)], times[::4], strokes)


def write_score(pattern, path):
    events = [(0, mido.Message("program_change", channel=9, program=pattern.kit))]
    for time, drum, velocity in pattern.strokes:
        for at, speed in ((time, velocity), (time + 0.05, 0)):
            stroke = mido.Message("note_on", channel=9, note=KEYS[drum], velocity=speed)
            events.append((round(at * _TICKS_PER_SECOND), stroke))
    file, now = mido.MidiFile(ticks_per_beat=_TICKS_PER_SECOND // 2), 0
    track = file.add_track()
    for tick, message in sorted(events, key=lambda event: event[0]):
        track.append(message.copy(time=tick - now))
        now = tick
    file.save(path)
    return path


def render(pattern, path):
    score = write_score(pattern, path.with_suffix(".mid"))
    command = ["fluidsynth", "-ni", "-q", "-g", "0.6", "-r", str(RATE), "-F", path]
    subprocess.run([*command, "-o", "synth.dynamic-sample-loading=1", SOUNDFONT, score], check=True)
    samples, _ = soundfile.read(path)
    soundfile.write(path, samples[: round((pattern.strokes[-1][0] + 0.3) * RATE)], RATE)
    return path
