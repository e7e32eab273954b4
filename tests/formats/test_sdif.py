import struct
import tracemalloc
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.formats import sdif
from caterpillar.formats.sdif import Document, Frame, Matrix
from caterpillar.formats.sdif.selection import parse_selection, select

FRAME_COUNTS = {
    "lic": {"1FQ0": 179},
    "mrk": {"1MRK": 4},
    "africa.cs": {"1MRK": 60},
    "africa.trc": {"1TRC": 834},
    "africa.hrm": {"1HRM": 830},
    "byrd_ptrack": {"1TRC": 1673},
    "tuningfork": {"RBEP": 1146},
    "New5": {"1TRC": 1, "ELOR": 1, "1FOB": 2},
}
PARTIALS = np.arange(12, dtype=np.float32).reshape(3, 4)
EXAMPLE = Document(
    [
        Frame("1HRM", 1.0, [Matrix("1HRM", PARTIALS)], 1),
        Frame("1HRM", 2.0, [Matrix("1HRM", PARTIALS), Matrix("XOWN", "é")], 1),
        Frame("1CEN", 2.0, [Matrix.row("ICEN", 1), Matrix.row("1CEN", 440)], 2),
        Frame("XOWN", 3.0, [Matrix("XOWN", np.array([[2**40]]))], 3),
    ],
    [{"Name": "a b.wav"}],
    {"XOWN": ("Count",)},
    {"XOWN": {"XOWN": "Own"}},
    {2: "spectral_centroid"},
)


def contents(document):
    return [
        (frame.signature, frame.time, frame.stream, m.signature, np.asarray(m.data).tolist())
        for frame in document.frames
        for m in frame.matrices
    ]


@pytest.fixture
def real(test_data):
    return lambda name: (test_data / "formats" / "sdif" / f"{name}.sdif").read_bytes()


@pytest.mark.parametrize("name", FRAME_COUNTS)
def test_other_programs_files_are_read_and_written_again(real, name):
    document = sdif.read_sdif(real(name))
    assert Counter(frame.signature for frame in document.frames) == FRAME_COUNTS[name]
    assert contents(sdif.read_sdif(sdif.write_sdif(document))) == contents(document)


def test_our_frames_are_byte_for_byte_those_of_ircams_library(real):
    assert sdif.write_sdif(sdif.read_sdif(real("lic"))) == real("lic")


def test_the_values_of_real_files(real):
    assert sdif.read_sdif(real("lic")).frames[0].matrices[0].data[0, 0] == pytest.approx(268.108)
    extended = select(sdif.read_sdif(real("New5")), parse_selection("1TRC.Noise,Frequency"))
    assert contents(extended) == [("1TRC", 0, 0, "1TRC", [[72, 8]])]
    # The file records the command that made it, and that names the chords' times.
    assert "--chords=0.112,0.811/1.049,1.443" in sdif.read_sdif(real("mrk")).tables[1]["CmdLine"]
    spans = [marker[:2] for marker in sdif.read_markers(real("mrk"))]
    np.testing.assert_allclose(spans, [(0.112, 0.811), (1.049, 1.443)], atol=1e-6)
    fork = sdif.read_sdif(real("tuningfork"))
    rows = np.vstack([frame.matrices[0].data for frame in fork.frames])
    low, high = np.percentile(rows[rows[:, 2] > rows[:, 2].max() / 10, 1], [10, 90])
    assert 430 < low < high < min(low + 5, 455), "a tuning fork is one steady tone near A4"


def test_a_document_survives_writing():
    read = sdif.read_sdif(sdif.write_sdif(EXAMPLE))
    assert contents(read) == contents(EXAMPLE)
    assert (read.tables, read.stream_names) == (EXAMPLE.tables, EXAMPLE.stream_names)
    assert read.matrix_types == {"XOWN": ("Count",), "ICEN": ("Scale",), "1CEN": ("Centroid",)}
    assert read.frame_types["1CEN"] == {"ICEN": "Info", "1CEN": "Centroid"}


def test_markers_may_touch_overlap_or_be_points():
    markers = [(0, 1, "é"), (0, 0.5, None), (1, 2, "b"), (1.5, None, "c"), (3, 3, None)]
    assert sdif.read_markers(sdif.write_markers(markers)) == markers
    with pytest.raises(UnreadableFileError, match="no markers"):
        sdif.read_markers(sdif.write_sdif(EXAMPLE))


def test_the_segments_and_semiphones_of_the_thesis_are_markers():
    frames = [
        Frame("1SEG", 0.5, [Matrix.row("1SEG", 0.9), Matrix.row("1LAB", 60)]),
        Frame("XSPH", 1.0, [Matrix.row("XDUR", 0.25), Matrix("XPHO", "a~")]),
    ]
    read = sdif.read_markers(sdif.write_sdif(Document(frames)))
    assert read == [(0.5, None, "60"), (1, 1.25, "a~")]


@pytest.mark.parametrize(
    ("selection", "values"),
    [
        (":: #1 :1HRM /1HRM .3,2 _1-50 @2+0.001", [[[2, 1], [6, 5], [10, 9]]]),
        ("@0-1.5_3,1.amplitude", [[[10], [2]]]),
        ("1CEN", [[[1]], [[440]]]),
        ("$spectral_centroid/1CEN", [[[440]]]),
        ("/XOWN", ["é", [[2**40]]]),
        ("#2-3.Count", [[[2**40]]]),
        ("@9", []),
    ],
)
def test_selections(selection, values):
    assert [row[-1] for row in contents(select(EXAMPLE, parse_selection(selection)))] == values


@pytest.mark.parametrize("selection", ["@", "@3-1", ":1FQ", "_x", "#1;", "1FQ0,"])
def test_a_faulty_selection_is_refused(selection):
    with pytest.raises(InvalidInputError):
        parse_selection(selection)


def test_damage_gives_a_clear_error_in_little_memory():
    data = sdif.write_sdif(EXAMPLE) + sdif.write_markers([(4, 5, "a")])[16:]
    for length in range(1, len(data), 8):
        with suppress(UnreadableFileError):
            # A cut within the last padding loses no value.
            kept = contents(sdif.read_sdif(data[:length]))
            assert kept == contents(sdif.read_sdif(data))[: len(kept)]
    tracemalloc.start()
    refused = 0
    for position in range(0, len(data), 4):
        for word in (0, 3, 0x301, 2**16, 2**31 - 1, 2**32 - 1):
            try:
                sdif.read_markers(data[:position] + struct.pack(">I", word) + data[position + 4 :])
            except UnreadableFileError:
                refused += 1
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert refused > 200
    assert peak < 2_000_000
