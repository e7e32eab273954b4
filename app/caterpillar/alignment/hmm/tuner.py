"""Keeps a listener in tune with a performance that is still going on."""

from collections.abc import Iterator

import numpy as np

from caterpillar.alignment.hmm.listening import Frames, Listener
from caterpillar.alignment.signal import SAMPLE_RATE, Singles
from caterpillar.alignment.tuning import estimate_tuning

_STRETCH_SAMPLES = SAMPLE_RATE // 2
_MEMORY = 0.97


class Tuner:
    """Averages the tuning of each half second, in which the louder ones count for more."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self._stretch = np.zeros(0, np.float32)
        self._direction = 0j

    def hear(self, signal: Singles) -> Iterator[Frames]:
        while len(signal):
            piece, signal = np.split(signal, [_STRETCH_SAMPLES - len(self._stretch)])
            yield from self._listener.hear(piece)
            self._stretch = np.concatenate([self._stretch, piece])
            if len(self._stretch) == _STRETCH_SAMPLES:
                self._retune()

    def _retune(self) -> None:
        turn = np.exp(2j * np.pi * estimate_tuning(self._stretch) / 100)
        self._direction = _MEMORY * self._direction + float(self._stretch.std()) * turn
        # In coarse steps, since each tuning needs its own filters.
        self._listener.tuning_cents = 5.0 * round(np.angle(self._direction) * 10 / np.pi)
        self._stretch = self._stretch[:0]
