"""The JSON documents of a bundle: its manifest, and the description of each sound."""

import hashlib
import json
from contextlib import suppress
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import ConfigDict, Field, ValidationError, model_validator

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.json_size import check_json_size
from caterpillar.formats.text import decode_text
from caterpillar.validation import FailingFast

FORMAT_VERSION = 1
LARGEST_DOCUMENT = 256 << 20

Text = Annotated[str, Field(max_length=100_000, pattern=r"^[^\x00]*$")]
Name = Annotated[str, Field(min_length=1, max_length=1000, pattern=r"^[^\x00]*$")]
Count = Annotated[int, Field(ge=0, lt=2**31)]
Seconds = Annotated[float, Field(ge=0, le=1e7)]
UnitType = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,39}$")]


class Document(FailingFast):
    """Unknown keys are passed over, so that a later release can add some within a version."""

    model_config = ConfigDict(allow_inf_nan=False, use_attribute_docstrings=True)

    def encoded(self) -> bytes:
        return self.model_dump_json().encode()


class Part(Document):
    """A file of the bundle, under its SHA-256."""

    hash: str = Field(pattern=r"^[0-9a-f]{64}$")
    size: int = Field(ge=0, lt=2**53)

    @classmethod
    def of(cls, content: bytes) -> Self:
        return cls(hash=hashlib.sha256(content).hexdigest(), size=len(content))


class BundledSegmentation(Document):
    segment: Name
    version: Name
    is_edited: bool
    is_whole: bool
    """Otherwise these are only some of its units."""
    sidecar_hash: str | None = Field(pattern=r"^[0-9a-f]{64}$")
    starts: list[Seconds]
    ends: list[Seconds]
    types: list[UnitType]
    labels: list[Text | None]
    confidences: list[Annotated[float, Field(ge=0, le=1)]]
    next_pairs: list[tuple[Count, Count]]
    parent_pairs: list[tuple[Count, Count]]

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        columns = (self.ends, self.types, self.labels, self.confidences)
        if not self.starts or any(len(column) != len(self.starts) for column in columns):
            raise ValueError("its lists of units are empty or differ in length")
        if "representant" in self.types:
            raise ValueError("a unit is of the type representant")
        if any(max(pair) >= len(self.starts) for pair in self.next_pairs + self.parent_pairs):
            raise ValueError("a link names a unit that is not there")
        return self


class Membership(Document):
    category: Name
    units: list[Count]
    """0 is the whole sound, and from 1 on come the units of one segmentation after another."""
    segmentation: Count | None = None
    """If set, the sound passes the membership to that segmentation alone."""


class GivenRow(Document):
    unit: Count | None
    start: Seconds | None
    end: Seconds | None
    value: float | Text | list[float | None] | None


class GivenValues(Document):
    descriptor: Name
    segmentation: Count | None
    """Set for values that came with a segmentation, as a score's do."""
    rows: list[GivenRow]


class BundledSidecar(Part):
    kind: Name
    name: Name


class AudioFacts(Document):
    format: Name
    sample_rate: int = Field(ge=1, le=10_000_000)
    channels: int = Field(ge=1, le=1024)
    sample_count: int = Field(ge=1, lt=2**53)
    bits: Count | None
    sample_type: Name | None


class Original(Part):
    """The bytes that were added, of a sound whose audio is a cleaned copy."""

    cleaning: str = Field(pattern=r"^(cancel:[0-9a-f]{12}(\+(wpe|focus))?|wpe|focus)$")


class SoundDescription(Document):
    audio: AudioFacts
    versions: dict[Name, Count]
    """Of the descriptors that analysed it."""
    analysis_version: Name
    curves: Part
    summaries: Part
    """Little-endian float32, a row for each unit."""
    columns: list[tuple[Name, Name, Count]]
    """Of `summaries`: descriptor, characteristic value, and the count of numbers."""
    segmentations: list[BundledSegmentation]
    memberships: list[Membership]
    values: list[GivenValues]
    """Later ones win."""
    own_curves: dict[Name, Part]
    sidecars: list[BundledSidecar]
    original: Original | None = None
    noise_region: tuple[Seconds, Seconds] | None = None

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        count = sum(len(item.starts) for item in self.segmentations)
        if self.summaries.size != 4 * count * sum(width for _, _, width in self.columns):
            raise ValueError("its summaries do not have a row for each unit")
        units = [unit for item in self.memberships for unit in item.units]
        units += [row.unit or 0 for item in self.values for row in item.rows]
        runs = [m.segmentation for m in self.memberships] + [v.segmentation for v in self.values]
        if max(units, default=0) > count or max(filter(None, runs), default=0) >= len(
            self.segmentations
        ):
            raise ValueError("it names a unit or a segmentation that is not there")
        duration = self.audio.sample_count / self.audio.sample_rate
        if any(max(item.ends) > duration + 1 for item in self.segmentations):
            raise ValueError("a unit lies beyond the end of its sound")
        return self


class BundledSound(Document):
    id: int = Field(ge=0, lt=2**63)
    """On the server that it comes from."""
    name: Name
    author: Text | None
    licence: Text | None
    origin: Text | None
    comment: Text
    audio: Part
    description: Part


class BundledCategory(Document):
    name: Name
    description: Text
    parents: list[Name]


class BundledDescriptor(Document):
    name: str = Field(pattern=r"^[a-z_][a-z0-9_]{0,62}$")
    datatype: Literal["real", "integer", "boolean", "symbol", "text"]
    is_dynamic: bool
    width: int = Field(ge=1, le=1024)
    unit: Text | None
    description: Text


class BundledModel(Document):
    name: Name
    kind: Name
    options: dict[str, Any]
    summary: dict[str, Any]
    format_version: Count
    data: Part


class Manifest(Document):
    format: Literal["caterpillar-bundle"] = "caterpillar-bundle"
    format_version: int = FORMAT_VERSION
    name: Name
    description: Text
    categories: list[BundledCategory]
    descriptors: list[BundledDescriptor]
    models: list[BundledModel]
    sounds: list[BundledSound]


Read = TypeVar("Read", bound=Document)


def damaged(cause: str) -> UnreadableFileError:
    return UnreadableFileError(f"The bundle is damaged: {cause}.", fix="Export or copy it again.")


def read_document(kind: type[Read], content: bytes, subject: str) -> Read:
    try:
        return kind.model_validate_json(content)
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        place = ".".join(map(str, first["loc"]))
        raise damaged(f"in {subject} {place}: {first['msg']}") from None


def read_manifest(content: bytes) -> Manifest:
    # An editor may have saved it in another encoding.
    with suppress(UnreadableFileError):
        content = decode_text(content).encode()
    check_json_size(content, "The manifest of the bundle")
    try:
        head = json.loads(content.decode())
    except (ValueError, RecursionError):
        raise damaged("its manifest is not JSON") from None
    if not isinstance(head, dict) or head.get("format") != "caterpillar-bundle":
        raise UnreadableFileError("That is not a Caterpillar bundle.")
    if head.get("format_version") != FORMAT_VERSION:
        raise UnreadableFileError(
            "The bundle is in a format that this Caterpillar does not know.",
            received=str(head.get("format_version"))[:20],
            allowed=[FORMAT_VERSION],
            fix="Upgrade Caterpillar.",
        )
    return read_document(Manifest, content, "the manifest at")
