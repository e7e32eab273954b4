"""Reading and writing the files that a command is given, with errors that name them."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from caterpillar.cli.console import warn
from caterpillar.errors import InvalidInputError, UnreadableFileError, concerning
from caterpillar.formats.json_documents import read_json
from caterpillar.scratch import clear_abandoned, draft_in


def printable(path: Path | str) -> str:
    """A path as valid text, even if its name is in a legacy encoding."""
    return os.fsencode(path).decode(errors="backslashreplace")


def open_to_read(path: Path) -> BinaryIO:
    try:
        return path.open("rb")
    except OSError as error:
        raise UnreadableFileError(f"Cannot read {printable(path)}: {error.strerror}.") from None


def naming(path: Path) -> AbstractContextManager[None]:
    return concerning(printable(path))


def warn_of_damage(audio: Path) -> None:
    """For commands that read a sound themselves."""
    from caterpillar.audio.inspection import damage_warnings

    for warning in damage_warnings(audio):
        warn(f"{printable(audio)}: {warning}")


def read_json_object(path: Path) -> dict[str, Any]:
    """A JSON object in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    name = printable(path)
    with open_to_read(path) as file:
        document = read_json(file.read(), name)
    if not isinstance(document, dict):
        raise InvalidInputError(f"{name} must hold one JSON object, in braces.")
    return document


def check_writable(path: Path) -> None:
    """Fail before the work rather than after it."""
    with _explaining_write_errors(path):
        if path.is_dir():
            raise InvalidInputError(f"{printable(path)} is a folder.", fix="Name a file in it.")
        if path.exists() and not os.access(path, os.W_OK):
            raise InvalidInputError(f"Cannot write {printable(path)}: it is read-only.")
        if not _is_stream(path):
            with draft_in(_folder_of(path)) as draft:
                clear_abandoned(draft.parent)


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` when the block ends well, and only then."""
    with _explaining_write_errors(path):
        if _is_stream(path):
            with path.open("wb") as file:
                yield file
            return
        with draft_in(_folder_of(path)) as draft:
            with draft.open("wb") as file:
                yield file
            draft.replace(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    """A pipe or a device, such as /dev/stdout, must be written to and not replaced."""
    return path.exists() and not path.is_file()


def _folder_of(path: Path) -> Path:
    return Path(os.path.realpath(path)).parent


@contextmanager
def _explaining_write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        missing = isinstance(error, FileNotFoundError)
        raise InvalidInputError(
            f"Cannot write {printable(path)}: {error.strerror}.",
            fix=f"Create the folder {printable(path.parent)} first." if missing else None,
        ) from None
