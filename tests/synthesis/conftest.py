import pytest
import soundfile
from tests.support.sounds import RATE

from caterpillar.synthesis.placement import Source


@pytest.fixture
def source(tmp_path):
    def make(samples, rate=RATE):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.wav"
        soundfile.write(path, samples, rate, "FLOAT")
        return Source(path, rate, samples.shape[1] if samples.ndim > 1 else 1, len(samples) / rate)

    return make
