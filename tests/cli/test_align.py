import csv
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from tests.support.playing import RATE, play, starts, tune_score, with_rubato
from typer import Typer
from typer.testing import CliRunner

from caterpillar.cli.commands.align import align
from caterpillar.formats.labels import read_labels
from caterpillar.formats.scores import read_score, write_midi

SCORE = tune_score(12)
PLAYED = with_rubato(SCORE)


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("take.wav", play(PLAYED).samples, RATE)
    drum = replace(SCORE.notes[4], pitch=36, is_drum=True)
    (tmp_path / "take.mid").write_bytes(write_midi(replace(SCORE, notes=(*SCORE.notes, drum))))
    (tmp_path / "other.mid").write_bytes(write_midi(tune_score(12, seed=3)))


def run(arguments):
    app = Typer()
    app.command()(align)
    return CliRunner().invoke(app, arguments.split())


def test_every_output_has_the_onsets(tmp_path):
    (tmp_path / "true.csv").write_text("\n".join(str(note.start) for note in PLAYED))
    result = run(
        "take.wav take.mid -o n.csv --labels l.txt --sdif m.sdif --midi r.mid --clicks c.wav "
        "--plot p.png --reference true.csv"
    )
    assert result.exit_code == 0, result.exception
    rows = list(csv.DictReader((tmp_path / "n.csv").read_text().splitlines()))
    assert list(rows[0]) == ["score_time", "midi_pitch", "start", "end", "confidence"]
    assert [float(row["score_time"]) for row in rows] == starts(SCORE.notes).tolist()
    expected = pytest.approx(starts(PLAYED), abs=0.02)
    assert [float(row["start"]) for row in rows] == expected
    for name in ("l.txt", "m.sdif"):
        assert starts(read_labels((tmp_path / name).read_bytes())) == expected
    retimed = read_score((tmp_path / "r.mid").read_bytes()).notes
    assert starts([note for note in retimed if not note.is_drum]) == expected
    [drum] = [note for note in retimed if note.is_drum]
    assert drum.start == pytest.approx(PLAYED[4].start, abs=0.02)
    plain = soundfile.read("take.wav")[0]
    clicks = np.flatnonzero(abs(soundfile.read("c.wav")[0] - 0.5 * plain / abs(plain).max()) > 0.44)
    assert clicks / RATE == expected
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert result.stdout.split()[-4:] == ["within", "100", "ms", "100.0%"]


def test_the_table_is_printed_unless_a_file_is_named():
    assert len(list(csv.reader(run("take.wav take.mid").stdout.splitlines()))) == 13


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("take.wav other.mid -o n.csv", "another piece"),
        ("take.mid take.wav -o n.csv", "take.wav: The file is not a score"),
        ("take.wav take.mid --midi take.mid", "would be overwritten"),
        ("take.wav take.mid --clicks c.mp3", "must end in .wav"),
        ("take.wav take.mid --path-type II", "no path type 'II'"),
        ("take.wav take.mid -o n.csv --reference other.mid", "other.mid: The reference has"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(tmp_path, arguments, cause):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cause in str(run(arguments).exception)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
