import io
import resource

import numpy as np
import pytest
import soundfile
from tests.support.sounds import RATE, noise, wav

from caterpillar.audio import writing
from caterpillar.audio.encode import encode
from caterpillar.audio.transcode import transcode
from caterpillar.audio.types import Audio


@pytest.mark.parametrize(("frames", "container"), [(1000, "WAV"), (1001, "RF64")])
def test_what_a_wav_header_cannot_count_is_written_as_rf64(
    monkeypatch, tmp_path, frames, container
):
    monkeypatch.setattr(writing, "LARGEST_WAV_BYTES", 6000)
    data = encode(Audio(np.full((frames, 2), 0.25, np.float32), RATE), "wav")
    info = soundfile.info(io.BytesIO(data))
    assert (info.format, info.frames) == (container, frames)
    (tmp_path / "in").write_bytes(data)
    transcode(tmp_path / "in", tmp_path / "out", "wav")
    assert (tmp_path / "out").read_bytes() == data


@pytest.mark.parametrize("format", ["wav", "flac", "ogg"])
@pytest.mark.parametrize("share", [0.5, 0.999])
def test_a_full_disk_is_reported_even_at_the_last_bytes(tmp_path, format, share):
    (source := tmp_path / "in.wav").write_bytes(wav(noise(1)))
    transcode(source, whole := tmp_path / "whole", format)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * whole.stat().st_size), limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            transcode(source, tmp_path / "cut", format)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
