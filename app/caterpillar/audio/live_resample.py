"""Changes the rate of live audio, which cannot wait for the blocks that `resample` works in."""

import numpy as np
import scipy
import soxr

from caterpillar.audio.types import Samples

_PASSBAND = 0.8


class LiveResampler:
    """Holds back under a millisecond. Good for analysis: it aliases more than the ear forgives."""

    def __init__(self, from_rate: float, to_rate: float) -> None:
        cutoff = _PASSBAND * min(to_rate / from_rate, 1)
        self._sections = scipy.signal.butter(8, cutoff, output="sos")
        self._state = np.zeros((len(self._sections), 2))
        self._stream = soxr.ResampleStream(from_rate, to_rate, 1, quality="QQ")

    def convert(self, samples: Samples) -> Samples:
        """From and to (samples,)."""
        if not len(samples):
            return samples
        smooth, self._state = scipy.signal.sosfilt(self._sections, samples, zi=self._state)
        converted: Samples = self._stream.resample_chunk(smooth.astype(np.float32))
        return converted
