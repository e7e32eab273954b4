"""Finding sounds, reading recipes and writing results."""

import os
from pathlib import Path

import pytest

from caterpillar.cli.files import check_writable, read_json_object, writing
from caterpillar.cli.sound_files import find_sounds
from caterpillar.errors import InvalidInputError


def test_folders_are_walked_and_names_are_relative(tmp_path):
    legacy = os.fsdecode(b"caf\xe9.wav")
    names = [
        "a/hit.WAV",
        "b/c/hit.flac",
        "e\u0301.aif",
        legacy,
        "notes.pdf",
        "._hit.wav",
        ".x/y.wav",
    ]
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "a" / "loop").symlink_to(tmp_path)
    (tmp_path / "linked").symlink_to(tmp_path / "b" / "c")
    os.mkfifo(tmp_path / "pipe.wav")
    found = find_sounds([tmp_path, tmp_path, tmp_path / "notes.pdf"])
    assert [sound.name for sound in found.sounds] == [
        "a/hit.WAV",
        "b/c/hit.flac",
        "caf\\xe9.wav",
        "\u00e9.aif",
        "linked/hit.flac",
        "notes.pdf",
    ]
    assert [path.name for path in found.skipped] == ["notes.pdf", "pipe.wav"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_is_read_in_any_unicode_encoding(tmp_path, encoding):
    (tmp_path / "r.json").write_bytes('{"corpus":\r\n"flûte"}\r\n'.encode(encoding))
    assert read_json_object(tmp_path / "r.json") == {"corpus": "flûte"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{\n"seed": one}', "line 2, column 9"),
        ('{\n"corpus": "флейта"}'.encode("cp1251"), "Line 2 is not UTF-8 or UTF-16"),
        (b'{"seed": 1, "seed": 2}', "'seed' twice"),
        (b'{"seed": NaN}', "not a finite number"),
        (b'{"seed": 1e999}', "not a finite number"),
        (b"[]", "one JSON object"),
        (b"", "not JSON"),
    ],
)
def test_bad_json_is_refused_with_its_cause(tmp_path, content, cause):
    (tmp_path / "r.json").write_bytes(content)
    with pytest.raises(InvalidInputError, match=cause):
        read_json_object(tmp_path / "r.json")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.wav"
    path.write_bytes(b"old")

    def write_half():
        with writing(path) as file:
            file.write(b"half")
            raise KeyboardInterrupt

    check_writable(path)
    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


def test_writing_goes_through_a_link(tmp_path):
    (tmp_path / "link").symlink_to("real")
    with writing(tmp_path / "link") as file:
        file.write(b"new")
    assert (tmp_path / "link").readlink() == Path("real")
    assert (tmp_path / "real").read_bytes() == b"new"
