"""What a kind of model declares, and what its training is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import ConfigDict, ValidationError

from caterpillar.services.context import Context
from caterpillar.services.jobs import Progress
from caterpillar.validation import Closed, explain_validation


class ModelOptions(Closed):
    """The base of each kind's options. Values typed on a command line arrive as text."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True, allow_inf_nan=False)


Options = TypeVar("Options", bound=ModelOptions)
Loaded = TypeVar("Loaded")


@dataclass(frozen=True)
class SourceFile:
    name: str
    """As the user named it; `path` has neither its stem nor its ending."""
    path: Path


@dataclass(frozen=True)
class Material(Generic[Options, Loaded]):
    """What to learn from: a corpus, files, or both."""

    context: Context
    options: Options
    corpus: str | None
    """A corpus expression."""
    files: Sequence[SourceFile]
    base: Loaded | None
    """The model to extend."""
    progress: Progress


@dataclass(frozen=True)
class Trained:
    data: bytes
    metrics: Mapping[str, Any] = field(default_factory=dict)
    """What training measured. It joins the summary."""
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class ModelKind(Generic[Options, Loaded]):
    name: str
    description: str
    options: type[Options]
    train: Callable[[Material[Options, Loaded]], Trained]
    """Runs in a worker, perhaps more than once."""
    load: Callable[[bytes], Loaded]
    """Raises UnreadableFileError for anything but this kind's data, since users upload data too."""
    summarise: Callable[[Loaded], Mapping[str, Any]]
    format_version: int = 1
    """Raise it when `train` writes what an older `load` cannot read."""
    suffix: str = ".json"
    is_extendable: bool = False
    """Whether `train` uses `Material.base`."""
    attached: Callable[[Context, int], None] | None = None
    """Called with the id of its corpus, after the model was attached to it or trained anew."""

    def checked_options(self, given: Mapping[str, Any]) -> Options:
        try:
            return self.options.model_validate(given)
        except ValidationError as error:
            known = list(self.options.model_fields)
            subject = f"The options of a {self.name} model are not valid."
            explained = explain_validation(error.errors(), subject=subject, known=known)
            if error.errors()[0]["type"] == "extra_forbidden":
                explained.received, explained.allowed = None, known
            raise explained from None
