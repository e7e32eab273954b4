"""Changes a sound's length but not its pitch, with FFmpeg's waveform-similarity overlap-add."""

import math
from fractions import Fraction

import numpy as np

from caterpillar.audio.types import Samples

CONTEXT_SECONDS = 0.05
"""How much sound the stretcher needs after what is to be heard."""


def stretch(samples: Samples, sample_rate: int, factor: float) -> Samples:
    """`factor` times as many frames, the same every time, and beginning with the same samples."""
    # One pass can at most double or halve the length without skipping sound.
    passes = math.ceil(abs(math.log2(factor)) - 1e-9) or 1
    for _ in range(passes):
        samples = _one_pass(samples, sample_rate, min(max(factor ** (1 / passes), 0.5), 2))
    return samples


def _one_pass(samples: Samples, sample_rate: int, factor: float) -> Samples:
    # FFmpeg is slow to load and seldom needed.
    import av

    channels = samples.shape[1]
    layout = f"{channels}c"
    # The filter's windows are centred on what they read, so silence carries the end through.
    padded = np.pad(samples, ((0, sample_rate // 4), (0, 0)))
    frame = av.AudioFrame.from_ndarray(padded.reshape(1, -1), format="flt", layout=layout)
    frame.sample_rate, frame.pts = sample_rate, 0
    graph = av.filter.Graph()
    graph.link_nodes(
        graph.add_abuffer(
            sample_rate=sample_rate, format="flt", layout=layout, time_base=Fraction(1, sample_rate)
        ),
        graph.add("atempo", repr(1 / factor)),
        graph.add("abuffersink"),
    ).configure()
    graph.push(frame)
    graph.push(None)
    pieces = []
    try:
        while True:
            pieces.append(np.asarray(graph.pull().to_ndarray(), np.float32).reshape(-1, channels))
    except av.EOFError:
        return np.concatenate(pieces)[: round(len(samples) * factor)]
