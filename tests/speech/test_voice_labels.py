import pytest
from hypothesis import given
from hypothesis import strategies as st

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.labels import read_labels
from caterpillar.formats.sdif.document import Document, Frame, Matrix
from caterpillar.formats.sdif.markers import write_markers
from caterpillar.formats.sdif.writer import write_sdif
from caterpillar.formats.transcripts import is_transcript, read_transcript_table
from caterpillar.speech.text.reading import read_text
from caterpillar.speech.voice.label_files import holds_phones, read_speech_labels
from caterpillar.speech.voice.matching import match_symbols
from caterpillar.speech.voice.reconciling import reconcile
from caterpillar.speech.voice.timed import TimedPhone, tiled

SHE = [(0.1, 0.2, "S"), (0.2, 0.3, "i")]
HALVES = [(0.1, "S"), (0.15, "S"), (0.2, "i"), (0.25, "i"), (0.3, "_")]


@pytest.mark.parametrize(
    "data",
    [
        b"separator ;\nnfields 1\n#\n0.1 125 pau\n0.2 125 sh ; id 4\n0.3 125 iy\n",
        b"0 1000000 sil\r\n1000000 2000000 SH -71.5\r\n2000000 3000000 IY1\r\n.\r\n",
        b"1000000 2000000 x^pau-sh+iy=x@1_2\n2000000 3000000 pau^sh-iy+pau=x@2_1\n",
        "0.1\t0.2\tʃ\n0.2\t0.3\ti\n".encode("utf-16"),
        write_markers([(0.1, None, "sh"), (0.2, None, "iy"), (0.3, None, "pau")]),
        write_sdif(Document([Frame("XSPH", t, [Matrix("XPHO", phone)]) for t, phone in HALVES])),
    ],
    ids=["festival", "htk", "hts", "audacity", "sdif", "semiphones"],
)
def test_every_format_gives_the_same_phones(data):
    assert holds_phones(data, has_transcript=False)
    phones = tiled(read_speech_labels(data, 0.5).phones, 0.5)
    assert [(p.start, p.end, p.phone) for p in phones] == [(0, 0.1, "_"), *SHE, (0.3, 0.5, "_")]


@pytest.mark.parametrize("names", ["A B E", "C4 D4 E4", "kick snare hat", "C:maj A:min N"])
def test_musical_labels_are_not_taken_for_phones(names):
    lines = [f"{n / 10}\t{(n + 1) / 10}\t{name}" for n, name in enumerate(names.split())]
    assert not holds_phones("\n".join(lines).encode(), has_transcript=False)


def test_a_damaged_line_is_named_and_is_no_transcript():
    damaged = b"#\n0.1 125 pau\n0.2 125 sh\n0.3 125 iy\n0,4 pau\n"
    with pytest.raises(UnreadableFileError, match="Line 5"):
        read_labels(damaged)
    assert not is_transcript(damaged)
    assert is_transcript(b"12 men came.\n")


@pytest.mark.parametrize(
    "row",
    ["a1\tNo, Tom.", "a1|N., T.|No, Tom.", '( a1 "No, Tom." )', 'a1,"No, Tom."', "a1 No, Tom."],
)
def test_tables_of_transcripts(row):
    assert read_transcript_table(f"\ufeff{row}\r\n\r\n".encode()) == {"a1": "No, Tom."}


@pytest.mark.parametrize(
    "saved",
    [
        'Day 1\nText;Take;File name\n"No, ""Tom"".";2;é 1\nYes;1;b',
        'client_id\tpath\tsentence\tvotes\n7\té 1\tNo, "Tom".\t2\n8\tb\tYes\t0',
        'file,text\ne\u0301 1,No, "Tom".\nb,Yes,',
        'é 1\t"No, ""Tom""."\n"b"\t"Yes"',
        'é 1,"No, ""Tom""."\nb,Yes,\nc,',
    ],
)
def test_tables_of_transcripts_from_spreadsheets(saved):
    assert read_transcript_table(saved.encode()) == {"é 1": 'No, "Tom".', "b": "Yes"}


def test_labels_stand_where_they_differ_from_the_transcript():
    heard = "_ h { n z Q f _ g oU ? w eI _"
    phones = [TimedPhone(n, n + 1, phone) for n, phone in enumerate(heard.split())]
    utterance, warnings = reconcile(phones, [], "Hands off! Go away.", read_text)
    words = [(word.sentence, word.text, utterance.spelt(word.phones)) for word in utterance.words]
    assert words[:2] == [(0, "hands", "h { n z"), (0, "off", "Q f")]
    assert [word[:2] for word in words[2:]] == [(1, "go"), (1, "away")]
    assert not warnings


@given(st.text("abc", max_size=7), st.text("abc", max_size=7))
def test_matching_takes_the_fewest_edits(ours, theirs):
    row = list(range(len(theirs) + 1))
    for index, one in enumerate(ours, 1):
        above, row = row, [index]
        for column, other in enumerate(theirs):
            row.append(min(above[column] + (one != other), above[column + 1] + 1, row[-1] + 1))
    places = match_symbols(list(ours), list(theirs), lambda a, b: float(a != b), 1.0)
    pairs = [(one, place) for one, place in zip(ours, places, strict=True) if place is not None]
    assert [place for _, place in pairs] == sorted({place for _, place in pairs})
    changed = sum(one != theirs[place] for one, place in pairs)
    assert changed + len(ours) + len(theirs) - 2 * len(pairs) == row[-1]


def test_both_kinds_of_arctic_labels_give_the_same_words(test_data):
    folder = test_data / "speech/cmu_arctic_slt"
    transcripts = read_transcript_table((folder / "transcripts.tsv").read_bytes())
    same = total = 0
    for name in list(transcripts)[::10]:
        grid = read_speech_labels((folder / f"textgrid/{name}.TextGrid").read_bytes(), 9)
        lab = read_speech_labels((folder / f"lab/{name}.lab").read_bytes(), 9)
        timed, _ = reconcile(tiled(grid.phones, 9), grid.words, None, read_text)
        aligned, _ = reconcile(tiled(lab.phones, 9), [], transcripts[name], read_text)
        same += len({word.phones for word in timed.words} & {word.phones for word in aligned.words})
        total += len(timed.words)
    assert same > 0.97 * total
