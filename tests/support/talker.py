"""A made-up talker, each of whose phones is a resonance in noise, with known times."""

import numpy as np
from scipy.signal import lfilter

from caterpillar.speech.acoustic.segments import Segment

RATE = 16_000
# The resonance in Hz, and the level.
PHONES = {
    "i": (2400, 0.2), "A": (900, 0.2), "u": (500, 0.2), "m": (250, 0.05), "n": (1400, 0.05),
    "s": (6000, 0.03), "S": (3500, 0.03), "_": (1000, 0),
}  # fmt: skip
WORDS = {
    "see": "s i", "she": "S i", "ma": "m A", "moon": "m u n", "shoe": "S u", "knee": "n i",
    "soon": "s u n", "mean": "m i n", "niece": "n i s", "mom": "m A m",
}  # fmt: skip


def talk(seed, word_count, pace=1.0):
    """Samples, the text, and the true segments."""
    random = np.random.default_rng(seed)
    words, phones = [], ["_"]
    while len(words) < word_count:
        word = str(random.choice(list(WORDS)))
        if WORDS[word][0] != phones[-1]:
            words.append(word)
            phones += WORDS[word].split() + ["_"] * (random.random() < 0.15)
    phones += ["_"] * (phones[-1] != "_")
    pieces, segments, start = [], [], 0
    for phone in phones:
        hertz, level = PHONES[phone]
        size = round(RATE * pace * random.uniform(0.07, 0.17) * (1 if level else 2))
        poles = [1, -2 * 0.96 * np.cos(2 * np.pi * hertz / RATE), 0.96**2]
        piece = lfilter([1], poles, random.standard_normal(size))
        pieces.append(level * piece / piece.std() + 2e-4 * random.standard_normal(size))
        segments.append(Segment(phone, start / RATE, (start + size) / RATE))
        start += size
    return np.concatenate(pieces).astype(np.float32), " ".join(words), segments


def ways(text):
    return [[WORDS[word].split()] for word in text.split()]
