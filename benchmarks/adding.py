"""Analysing and adding sounds: `python -m benchmarks.adding [--long] [--many]`.

`--long` adds the memory of a worker on a two-hour file, and `--many` 20,000 short files.
"""

import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import librosa
import numpy as np
import psutil
import soundfile
from tests.support.calls import add
from tests.support.server import run_cli, running_server
from threadpoolctl import threadpool_limits

from benchmarks import large_corpus, workbench
from benchmarks.workbench import best_of, timed
from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.curves import HOP, SAMPLE_RATE, WINDOW
from caterpillar.audio.decode import Audio

HOUR = 3600


def librosa_eight(signal):
    """The spectrum is computed once, as a careful user would."""
    framing, features = {"hop_length": HOP}, librosa.feature
    spectrum = np.abs(librosa.stft(signal, n_fft=WINDOW, **framing))
    features.rms(S=spectrum)
    features.spectral_centroid(S=spectrum, sr=SAMPLE_RATE)
    features.spectral_bandwidth(S=spectrum, sr=SAMPLE_RATE)
    features.spectral_flatness(S=spectrum)
    features.spectral_rolloff(S=spectrum, sr=SAMPLE_RATE)
    features.mfcc(S=librosa.power_to_db(features.melspectrogram(S=spectrum**2, sr=SAMPLE_RATE)))
    features.zero_crossing_rate(signal, frame_length=WINDOW, **framing)
    librosa.yin(signal, fmin=50, fmax=2000, sr=SAMPLE_RATE, frame_length=WINDOW, **framing)


def descriptors():
    """Gives librosa's seconds for each second of audio."""
    seconds = 30
    signal = np.concatenate(
        [part for _, part in zip(range(9), large_corpus.signals(), strict=False)]
    )
    audio = Audio(signal[: seconds * SAMPLE_RATE], SAMPLE_RATE)
    with threadpool_limits(1):
        theirs = best_of(4, lambda: librosa_eight(audio.samples[:, 0]))
        ours = best_of(4, lambda: analyse(audio))
    print(
        f"all descriptors: {seconds / ours:.0f} times real time, "
        f"{theirs / ours:.1f} times as fast as librosa's {seconds / theirs:.0f}",
        flush=True,
    )
    return theirs / seconds


@contextmanager
def new_server(workers):
    with workbench.fresh_context() as context, running_server(context.settings, workers) as server:
        yield server


def seconds_to_add(folder, workers):
    """`caterpillar add` to a running server, from its start to its end."""
    with new_server(workers) as server:
        add(server, "first.wav", np.zeros(4410), "first")
        command = ("add", folder, "--corpus", "all", "--server", server.url)
        seconds, done = timed(lambda: run_cli(server.settings, *command, timeout=HOUR))
    assert done.returncode == 0, done.stderr
    return seconds


def an_hour(folder, baseline):
    samples = 0
    for number, signal in enumerate(large_corpus.signals()):
        signal = signal[: HOUR * SAMPLE_RATE - samples]
        if not len(signal):
            break
        soundfile.write(folder / f"{number}.flac", signal.clip(-1, 1), SAMPLE_RATE)
        samples += len(signal)
    two, one = seconds_to_add(folder, 2), seconds_to_add(folder, 1)
    print(
        f"an hour in {number} files: {two:.0f} s with two workers, "
        f"{baseline * HOUR / two:.1f} times as fast as librosa alone, "
        f"{one / two:.2f} times as fast as one worker",
        flush=True,
    )


def two_hours(folder):
    path = folder / "long.flac"
    with soundfile.SoundFile(path, "w", SAMPLE_RATE, channels=2) as file:
        for signal in large_corpus.signals():
            file.write(np.hstack([signal, signal[::-1]]).clip(-1, 1))
            if file.frames >= 2 * HOUR * SAMPLE_RATE:
                break
    with new_server(1) as server:
        command = ("add", path, "--corpus", "long", "--server", server.url)
        seconds, done = timed(lambda: run_cli(server.settings, *command, timeout=HOUR))
        assert done.returncode == 0, done.stderr
        processes = psutil.Process(server.process.pid).children()
        (worker,) = (each for each in processes if "caterpillar_workers" in each.cmdline())
        peak = workbench.peak_megabytes(worker.pid)
    print(f"two hours of stereo: {seconds:.0f} s, and {peak:.0f} MB in the worker", flush=True)


def short_files(folder):
    length, signals, times = SAMPLE_RATE // 5, large_corpus.signals(), {}
    pieces = (
        signal[start : start + length]
        for signal in signals
        for start in range(0, len(signal) - length, length)
    )
    for count in (2_000, 20_000):
        (own := folder / str(count)).mkdir()
        for number, piece in zip(range(count), pieces, strict=False):
            soundfile.write(own / f"{number}.wav", piece.clip(-1, 1), SAMPLE_RATE)
        times[count] = seconds_to_add(own, 2)
        print(f"{count:,} files of 0.2 s: {times[count]:.0f} s", flush=True)
    print(f"ten times the files: {times[20_000] / times[2_000]:.1f} times as long")


def in_new_folder(work, *arguments):
    with tempfile.TemporaryDirectory() as folder:
        work(Path(folder), *arguments)


if __name__ == "__main__":
    in_new_folder(an_hour, descriptors())
    if "--long" in sys.argv:
        in_new_folder(two_hours)
    if "--many" in sys.argv:
        in_new_folder(short_files)
