"""Plays a Reaper project, with a parser and a resampler that the product does not use."""

import io
import zipfile

import numpy as np
import rpp
import soundfile
from tests.support.sounds import level_db

TAPS = np.arange(-31, 33)


def unzip(data):
    """The parsed project, and the bytes of each file."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    (project,) = (content for name, content in files.items() if name.endswith(".rpp"))
    return rpp.loads(project.decode()), files


def numbers(element, key):
    return [float(word) for word in element.find(key)[1:]]


def items(project):
    return [item for track in project.findall("TRACK") for item in track.findall("ITEM")]


def read_at(samples, positions, step):
    """Windowed-sinc interpolation at fractional frames that lie `step` apart."""
    nearby = np.floor(positions).astype(int)[:, None] + TAPS
    distance, cutoff = nearby - positions[:, None], min(1, 1 / step)
    weights = cutoff * np.sinc(cutoff * distance) * np.cos(np.pi * distance / 64) ** 4
    weights *= (nearby >= 0) & (nearby < len(samples))
    return np.einsum("ft,ftc->fc", weights, samples[np.clip(nearby, 0, len(samples) - 1)])


def mix_project(project, files, shape):
    rate, mixed = numbers(project, "SAMPLERATE")[0], np.zeros(shape)
    for track in project.findall("TRACK"):
        free_from = 0
        for item in track.findall("ITEM"):
            (position,), (length,) = numbers(item, "POSITION"), numbers(item, "LENGTH")
            first, last = round(position * rate), round((position + length) * rate)
            assert first >= free_from, "Items of one track overlap."
            free_from = last
            time = np.arange(first, last) / rate - position
            speed, keeps_pitch, pitch_shift, _ = numbers(item, "PLAYRATE")
            assert not keeps_pitch
            assert not pitch_shift
            gain = np.full(len(time), numbers(item, "VOLPAN")[0])
            for key, progress in (("FADEIN", time), ("FADEOUT", length - time)):
                curve, seconds, *_ = numbers(item, key)
                assert curve == 0
                gain *= np.minimum(progress / seconds, 1) if seconds else 1
            if (envelope := item.find("VOLENV")) is not None:
                points = np.array([point[1:3] for point in envelope.findall("PT")], float)
                gain *= np.interp(time * speed, *points.T)
            media = io.BytesIO(files[item.find("SOURCE").find("FILE")[1]])
            samples, own_rate = soundfile.read(media, always_2d=True)
            frames = (numbers(item, "SOFFS")[0] + time * speed) * own_rate
            mixed[first:last] += read_at(samples, frames, speed * own_rate / rate) * gain[:, None]
    return mixed


def agreement_db(project, files, render):
    """How far the difference between the project and the render lies below the render."""
    return level_db(render) - level_db(mix_project(project, files, render.shape) - render)
