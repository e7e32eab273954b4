import numpy as np
import soundfile

from caterpillar.audio.page_cache import PAGE_FRAMES, PageCache


def test_it_gives_the_files_samples_and_stays_within_its_size(tmp_path):
    random, path, opened = np.random.default_rng(0), tmp_path / "sound.wav", []
    samples = random.uniform(-1, 1, (5 * PAGE_FRAMES + 17, 2)).astype(np.float32)
    soundfile.write(path, samples, 44100, "FLOAT")
    padded = np.pad(samples, ((PAGE_FRAMES, 4 * PAGE_FRAMES), (0, 0)))
    cache = PageCache(most_bytes := 3 * PAGE_FRAMES * 8)

    def read(first, last):
        return cache.read("sound", lambda: opened.append(1) or path, first, last)

    for first in random.integers(-PAGE_FRAMES, len(samples), 40).tolist():
        last = first + int(random.integers(1, 4 * PAGE_FRAMES))
        assert np.array_equal(read(first, last), padded[first + PAGE_FRAMES : last + PAGE_FRAMES])
        assert cache.held_bytes <= most_bytes
    read(0, 100)[:] = 0
    opened.clear()
    assert np.array_equal(read(0, 100), samples[:100])
    assert not opened
