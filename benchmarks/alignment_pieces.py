"""Short pieces made by rule, for the alignment benchmark.

A style gives triples of a start and a length in beats, and a degree of the scale.
"""

import numpy as np

from caterpillar.formats.scores import Note, Part, TempoMap
from caterpillar.formats.scores.score import assemble_score

SCALES = [(0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11), (0, 2, 3, 5, 7, 9, 10)]
PLAIN = [(1,), (0.5, 0.5), (0.5, 0.5), (2,), (0.5, 0.25, 0.25), (1.5, 0.5)]
QUICK = [(0.25,) * 4, (0.25,) * 4, (0.5, 0.5), (1 / 3,) * 3]
DOTTED = [(0.75, 0.25), (0.75, 0.25), (0.25, 0.75), (1,), (0.25, 0.5, 0.25), (3,)]
SLOW = [(1,), (2,), (1, 1), (1.5, 0.5)]
STEPS = [-2, -1, -1, -1, 1, 1, 1, 2]
LEAPS = [-7, -5, -4, -2, -2, 2, 2, 3, 4, 7]
REPEATS = [0, 0, 0, 0, -1, 1, -2, 3]


def line(random, beats, figures, moves, low=-5, high=6, rests=0.05):
    notes, beat, degree = [], 0.0, (low + high) // 2
    while beat < beats:
        for length in figures[random.integers(len(figures))]:
            move = int(random.choice(moves))
            degree += move if low <= degree + move <= high else -move
            degree = min(max(degree, low), high)
            if not notes or random.random() > rests:
                notes.append((beat, length, degree))
            beat += length
    return notes


def two_voices(random, beats):
    return line(random, beats, PLAIN, STEPS + LEAPS[2:-2], 1, 8) + line(
        random, beats, SLOW, STEPS + LEAPS[2:-2], -8, 0
    )


def chords(random, beats):
    """Four voices, in which common notes are struck again."""
    return [
        (beat, length, degree)
        for beat, length, root in line(random, beats, SLOW + PLAIN[:2], [-4, -2, 0, 1, 3], -9, -3)
        for degree in [root, *[(root + step) % 7 for step in (0, 2, 4)]]
    ]


def accompanied(random, beats):
    """A tune over broken chords."""
    bass = [
        (beat + index / 2, 0.5, root + step)
        for beat, _, root in line(random, beats, [(2,)], [-3, -2, 1, 3], -9, -4, rests=0)
        for index, step in enumerate((0, 4, 2, 4))
    ]
    return bass + line(random, beats, PLAIN + QUICK[:1], [*STEPS, 0], 1, 9)


def three_voices(random, beats):
    """Each moves while the others hold."""
    ranges = [(PLAIN, 3, 8), (DOTTED + SLOW, -2, 2), (SLOW, -9, -3)]
    return [
        note for figures, *span in ranges for note in line(random, beats, figures, STEPS, *span)
    ]


def canon(random, beats):
    leader = line(random, beats - 2, PLAIN + DOTTED[:2], [*STEPS, 0, 3, -3], 1, 7)
    return leader + [(beat + 2, length, degree - 7) for beat, length, degree in leader]


MONOPHONIC = {
    "walk": lambda random, beats: line(random, beats, PLAIN, STEPS),
    "arpeggios": lambda random, beats: line(random, beats, PLAIN + QUICK, LEAPS, -6, 7),
    "repeated notes": lambda random, beats: line(random, beats, PLAIN, REPEATS),
    "runs": lambda random, beats: line(random, beats, QUICK, STEPS, rests=0.02),
    "dotted": lambda random, beats: line(random, beats, DOTTED, STEPS + LEAPS + REPEATS),
}
POLYPHONIC = {
    "two voices": two_voices,
    "chords": chords,
    "accompanied": accompanied,
    "three voices": three_voices,
    "canon": canon,
}


def compose(style, random, centre=60, program=0, beats=16):
    """A score at a steady tempo, around the MIDI pitch `centre`."""
    scale, tonic = SCALES[random.integers(len(SCALES))], centre + int(random.integers(-2, 3))
    beat_seconds = random.uniform(0.45, 0.7)
    notes = [
        Note(
            start=beat * beat_seconds,
            end=(beat + length) * beat_seconds,
            start_beat=beat,
            end_beat=beat + length,
            pitch=tonic + 12 * (degree // 7) + scale[degree % 7],
        )
        for beat, length, degree in (MONOPHONIC | POLYPHONIC)[style](random, beats)
    ]
    return assemble_score(notes, [Part(program=program)], TempoMap())


def seeded(*names):
    """The same generator for the same names, on any machine."""
    return np.random.default_rng(list(" ".join(map(str, names)).encode()))
