"""Speech with seeded noise and rooms, and the measures of how well they are undone."""

import numpy as np
import soundfile
from scipy.signal import fftconvolve, stft

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.background import CURVE_NAMES
from caterpillar.analysis.values import unit_values
from caterpillar.audio.cleaning.cancelling import Track
from caterpillar.audio.types import Audio

RATE = 16000
ROOMS = ("echoes", 0.3, 0.6)
NAMES = ("noise_floor", "snr", "foreground_share")


def utterances(data, count, first=0):
    """Each as its samples, and its phones as starts, ends and whether they are speech."""
    folder = data / "speech" / "cmu_arctic_slt"
    for path in sorted((folder / "audio").glob("*.flac"))[first : first + count]:
        samples = soundfile.read(path)[0]
        lines = (folder / "lab" / f"{path.stem}.lab").read_text().splitlines()[1:]
        ends = np.minimum([float(line.split()[0]) for line in lines], len(samples) / RATE)
        starts, is_speech = np.append(0, ends[:-1]), np.array([" pau" not in x for x in lines])
        kept = ends > starts
        yield samples, (starts[kept], ends[kept], is_speech[kept])


def speech(data, seconds, first=0):
    return np.concatenate([s for s, _ in utterances(data, seconds, first)])[: seconds * RATE]


def noise_for(signal, snr, colour="white", seed=0, rate=RATE):
    noise = np.random.default_rng(seed).standard_normal(len(signal))
    if colour == "pink":
        hertz = np.fft.rfftfreq(len(noise), 1 / rate)
        noise = np.fft.irfft(np.fft.rfft(noise) * (hertz > 20) / np.sqrt(hertz + 1), len(noise))
    return noise * np.sqrt(np.mean(signal**2) / np.mean(noise**2) / 10 ** (snr / 10))


def room(kind):
    """Three echoes, or a direct impulse and as much energy that decays by 60 dB in `kind` s."""
    if kind == "echoes":
        response = np.zeros(71 * RATE // 1000 + 1)
        response[np.array([23, 41, 71]) * RATE // 1000] = 0.6, -0.45, 0.3
    else:
        times = np.arange(int(kind * RATE)) / RATE
        response = np.random.default_rng(1).standard_normal(len(times)) * 1000 ** (-times / kind)
        response /= np.linalg.norm(response)
    response[0] = 1
    return response


def in_room(signal, kind):
    wet = fftconvolve(signal, room(kind))[: len(signal)]
    return wet + noise_for(wet, 40)


def likeness(one, other):
    """The correlation of two log spectrograms, each of a range of 60 dB."""
    powers = (np.abs(stft(x, nperseg=512, noverlap=384)[2]) ** 2 for x in (one, other))
    return np.corrcoef([np.log(p + 1e-6 * p.max()).ravel() for p in powers])[0, 1]


def decibels(signal):
    return 10 * np.log10(np.mean(np.square(signal)))


def track(samples):
    columns = samples.reshape(len(samples), -1).astype(np.float32)

    def read(start, end):
        places = np.arange(start, end)
        return (
            columns.take(places, 0, mode="clip")
            * ((places >= 0) & (places < len(columns)))[:, None]
        )

    return Track(read, len(columns))


def curves_of(signal, rate=RATE, names=CURVE_NAMES):
    return analyse(Audio(signal.reshape(len(signal), -1).astype(np.float32), rate), names)


def noise_values(curves, starts, ends):
    """The floor, SNR and foreground share of these spans."""
    table = unit_values(curves, np.array(starts), np.array(ends), [(n, "mean") for n in NAMES])
    return [table[name, "mean"][:, 0] for name in NAMES]
