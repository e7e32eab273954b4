"""Reading the files that a model learns from."""

from collections.abc import Callable
from typing import TypeVar

from caterpillar.errors import concerning
from caterpillar.services.models.kind import SourceFile

Content = TypeVar("Content")


def read_source(file: SourceFile, read: Callable[[bytes], Content]) -> Content:
    """A failure names the file."""
    with concerning(file.name):
        return read(file.path.read_bytes())
