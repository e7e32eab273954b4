"""Reading the files that a model learns from."""

from collections.abc import Callable
from typing import TypeVar

from caterpillar.errors import UnreadableFileError
from caterpillar.services.models.kind import SourceFile

Content = TypeVar("Content")


def read_source(file: SourceFile, read: Callable[[bytes], Content]) -> Content:
    """A failure names the file."""
    try:
        return read(file.path.read_bytes())
    except UnreadableFileError as error:
        raise UnreadableFileError(
            f"{file.name}: {error.detail}",
            received=error.received,
            allowed=error.allowed,
            fix=error.fix,
        ) from None
