"""Small sounds with known properties, and quick ways to put them into a corpus."""

import io

import numpy as np
import soundfile

from caterpillar.services import ingest

RATE = 44100


def tone(hertz, seconds=0.5, level=0.3, rate=RATE, partials=(1,)):
    time = np.arange(round(seconds * rate)) / rate
    return level * sum(
        amplitude * np.sin(2 * np.pi * hertz * number * time)
        for number, amplitude in enumerate(partials, 1)
    )


def noise(seconds=0.5, level=0.1, seed=0, rate=RATE):
    return level * np.random.default_rng(seed).standard_normal(round(seconds * rate))


def glide(low, high, seconds=1.0, level=0.3):
    hertz = np.geomspace(low, high, round(seconds * RATE))
    return level * np.sin(2 * np.pi * np.cumsum(hertz) / RATE)


def hits(times, seconds, seed=0):
    """Decaying bursts of noise."""
    samples = np.zeros(round(seconds * RATE))
    for number, time in enumerate(times):
        burst = noise(0.2, 0.2, seed + number) * np.exp(-np.arange(round(0.2 * RATE)) / 1500)
        part = samples[round(time * RATE) :][: len(burst)]
        part += burst[: len(part)]
    return samples


def wav(samples, rate=RATE):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, "PCM_24", format="WAV")
    return file.getvalue()


def peak_hertz(samples, rate):
    mono = samples.reshape(len(samples), -1).mean(axis=1)
    spectrum = np.abs(np.fft.rfft(mono * np.hanning(len(mono)), 1 << 18))
    return spectrum.argmax() * rate / (1 << 18)


def level_db(samples):
    return 10 * np.log10(np.mean(np.square(samples)) + 1e-30)


def add_directly(context, name, samples, corpus="corpus", segment=None, categories=()):
    """Add and analyse a sound in this process, for tests of the store. Gives the sound's id."""
    added = ingest.add_sound(context, io.BytesIO(wav(samples)), name, corpus, segment, categories)
    if added.job is not None:
        ingest.analyse_sound(context, added.job.arguments, lambda fraction, message: None)
    return added.sound.id
