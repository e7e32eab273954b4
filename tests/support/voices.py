"""A made-up voice, each of whose phones is a tone of its own, so that a result can be read back."""

import numpy as np
from tests.support.sounds import wav

RATE = 16_000
SECONDS = 0.1
HERTZ = {"m": 220, "iy": 330, "s": 2600, "aa": 495, "n": 275, "ow": 660, "t": 1800, "pau": 0}
SENTENCES = {
    "one": ("See me, Ma.", "pau s iy m iy pau m aa pau"),
    "two": ("No, Tom.", "pau n ow t aa m pau"),
    "three": ("Meet Nemo.", "pau m iy t n iy m ow pau"),
}


def spoken(phones):
    times = np.arange(round(SECONDS * RATE)) / RATE
    tones = [0.3 * np.sin(2 * np.pi * HERTZ[phone] * times) for phone in phones.split()]
    return wav(np.concatenate(tones), RATE)


def festival_labels(phones):
    lines = [f"{SECONDS * n:.3f} 125 {phone}" for n, phone in enumerate(phones.split(), 1)]
    return "\n".join(["#", *lines])


def write_voice(folder):
    """Laid out like ARCTIC: sounds and labels in sibling folders, and one table of transcripts."""
    (folder / "wav").mkdir(parents=True)
    (folder / "lab").mkdir()
    for name, (_, phones) in SENTENCES.items():
        (folder / "wav" / f"{name}.wav").write_bytes(spoken(phones))
        (folder / "lab" / f"{name}.lab").write_text(festival_labels(phones))
    rows = [f"{name}\t{text}\n" for name, (text, _) in SENTENCES.items()]
    (folder / "transcripts.tsv").write_text("".join(rows))
    return folder


def phones_heard(samples, rate):
    """In ARPAbet, without pauses. The phones must have kept their lengths."""
    size, heard = round(SECONDS * rate), []
    for first in range(size // 4, len(samples) - size // 2, size):
        piece = np.ravel(samples[first : first + size // 2])
        if np.abs(piece).max() > 0.05:
            hertz = np.abs(np.fft.rfft(piece, rate)).argmax()
            heard.append(min(HERTZ, key=lambda phone: abs(HERTZ[phone] - hertz)))
    return " ".join(heard)
