import io
import zipfile

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, sosfilt
from tests.support.parts import part, play
from tests.support.reaper import agreement_db, items, unzip
from tests.support.sounds import hits, noise

from caterpillar.formats.reaper_archive import ReaperArchive
from caterpillar.synthesis.project import lay_out
from caterpillar.synthesis.takes import OutputFormat


def rumble(seconds, rate, seed=0):
    """Noise low enough for any two good resamplers to agree on it, also an octave up."""
    return sosfilt(butter(10, 3000, fs=rate, output="sos"), noise(seconds, 0.2, seed, rate))


def exported(rendering, name="sound.wav"):
    audio, file = rendering.audio, io.BytesIO()
    output = OutputFormat(audio.sample_rate, audio.channels, audio.duration)
    with zipfile.ZipFile(file, "w") as zipped:
        archive, names = ReaperArchive(zipped), [name] * len(rendering.placements)
        tracks = lay_out(rendering.placements, names, output, archive.add_media)
        archive.add_project("project", tracks, audio.sample_rate, audio.channels)
    return unzip(file.getvalue())


@pytest.mark.parametrize(
    ("fields", "transform"),
    [
        ({}, {}),
        ({"semitones": 12}, {}),
        ({"semitones": 12, "has_clean_edges": True}, {"gain": "envelope"}),
        ({"semitones": -3.3}, {"gain": "envelope", "max_shift": 0.005, "crossfade": 0.06}),
        ({"semitones": 2, "own": 0.03}, {"max_stretch": 3, "gain": "envelope"}),
        ({"own": 0.15, "has_clean_edges": True}, {"duration": "ring"}),
        ({"own": 0.04, "has_clean_edges": True}, {"duration": "sustain", "max_stretch": 3}),
    ],
)
def test_the_project_plays_what_the_render_plays(source, fields, transform):
    stereo = np.c_[rumble(1, 48000, 1), rumble(1, 48000, 2)]
    sounds = [source(stereo, 48000), source(rumble(1, 22050), 22050), source(rumble(1, 44100) * 9)]
    own, random = fields.get("own", 0.06), np.random.default_rng(0)
    parts = []
    for layer in range(2):
        for run in range(4):
            sound, at = sounds[(run + layer) % 3], random.uniform(0.1, 0.5)
            for n in range(2):
                start, level = (2 * run + n) * 0.06, random.uniform(-30, -20)
                wishes = {"layer": layer, "target_level": level, **fields}
                parts.append(part(sound, at + n * own, start, 0.06, **wishes))
    rendering = play(parts, target=hits([0, 0.15, 0.3], 0.48), **transform)
    project, files = exported(rendering)
    assert len(items(project)) == len(parts)
    assert agreement_db(project, files, rendering.audio.samples) > 55


def test_only_the_needed_parts_of_a_long_source_are_packed(source):
    sound = source(noise(60, rate=8000), 8000)
    rendering = play([part(sound, at, n / 10) for n, at in enumerate([50, 0, 50.2, 59.9])])
    project, files = exported(rendering)
    media = [soundfile.info(io.BytesIO(data)) for name, data in files.items() if "media/" in name]
    assert len(media) == 3
    assert sum(info.duration for info in media) < 2
    assert agreement_db(project, files, rendering.audio.samples) > 55


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ('kicks/12" größer.wav', 'kicks/12" größer.wav'),
        ('it\'s a "hit" `2`', "it's a \"hit\" '2'"),
        ("../two\n>\nlines", "../two > lines"),
        ("太鼓.flac", "太鼓.flac"),
    ],
)
def test_names_stay_text(source, name, shown):
    project, files = exported(play([part(source(noise()), 0.1, 0)]), name)
    (item,) = items(project)
    assert item.find("NAME")[1:] == [shown]
    folder, file = item.find("SOURCE").find("FILE")[1].split("/")
    assert folder == "media"
    assert f"media/{file}" in files
