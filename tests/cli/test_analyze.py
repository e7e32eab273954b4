import csv

import numpy as np
import pytest
import soundfile
from typer import Typer
from typer.testing import CliRunner

from caterpillar.cli.commands.analyze import analyze
from caterpillar.errors import InvalidInputError, UnreadableFileError


@pytest.fixture
def sound(tmp_path):
    tone = 0.4 * np.sin(2 * np.pi * 220 * np.arange(8000) / 16000)
    soundfile.write(tmp_path / "tone.wav", np.pad(tone, (0, 8000)), 16000)
    return tmp_path / "tone.wav"


def rows_of(sound, *options):
    app, table = Typer(), sound.with_suffix(".csv")
    app.command()(analyze)
    assert CliRunner().invoke(app, [str(sound), "-o", str(table), *options]).exit_code == 0
    return list(csv.DictReader(table.read_text().splitlines()))


def test_a_row_for_each_frame_and_f0_empty_when_unvoiced(sound):
    rows = rows_of(sound)
    assert [float(row["time"]) for row in rows] == pytest.approx(
        np.arange(173) * 256 / 44100, abs=1e-6
    )
    assert float(rows[40]["f0"]) == pytest.approx(220, abs=0.5)
    assert (rows[-1]["f0"], rows[-1]["log_energy"]) == ("", "-120")
    assert float(rows[40]["chroma[10]"]) == 1
    assert {"mfcc[1]", "mfcc[20]"} < rows[0].keys()


def test_chosen_descriptors_come_in_the_order_given(sound):
    header = list(rows_of(sound, "--descriptors", "Pitch, energy,pitch")[0])
    assert header == ["time", "pitch", "energy"]


@pytest.mark.parametrize(
    ("names", "message"), [("loudnes", "'loudness'"), ("level", "whole unit"), (",", "is named")]
)
def test_a_name_without_a_curve_is_refused(sound, names, message):
    with pytest.raises(InvalidInputError, match=message):
        analyze(sound, sound.with_suffix(".csv"), names)


def test_a_mistake_destroys_no_file(sound):
    table, before = sound.with_suffix(".csv"), sound.read_bytes()
    table.write_text("time\n")
    with pytest.raises(InvalidInputError, match="overwrite"):
        analyze(sound, sound)
    with pytest.raises(UnreadableFileError):
        analyze(table, sound)
    assert sound.read_bytes() == before
