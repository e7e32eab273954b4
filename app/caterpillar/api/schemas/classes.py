"""Corpora and categories have the same shapes."""

from typing import Literal, Self

from pydantic import Field, model_validator

from caterpillar.api.schemas.accounts import Visibility
from caterpillar.api.schemas.common import Answer, Id, PageQuery, Request
from caterpillar.api.schemas.sounds import Note
from caterpillar.api.schemas.units import UnitScope
from caterpillar.services.members import Members

MOST_IDS = 1_000_000


class ClassOut(Answer):
    """A corpus or category. Its counts include what it inherits."""

    id: int = Field(examples=[204])
    name: str = Field(examples=["piano"])
    description: str
    is_builtin: bool
    owner: str | None = Field(examples=["studio"])
    """Null if it is built in, or the server has no accounts. Others' corpora are OWNER/NAME."""
    is_yours: bool
    """The caller owns it or is an admin."""
    visibility: Visibility | None
    """Null for a category."""
    parents: list[str] = Field(examples=[["keyboard", "strings"]])
    children: list[str] = Field(examples=[["prepared piano"]])
    sound_count: int = Field(examples=[12])
    """Sounds that are members, or have a unit that is."""
    unit_count: int = Field(examples=[5230])
    duration: float = Field(examples=[242.9])
    """Seconds of sound that the members cover; overlaps count once."""


class ClassQuery(PageQuery):
    limit: int = Field(1000, ge=1, le=10_000)
    """The most items on a page."""
    name: str | None = Field(None, max_length=1000)
    """Only the one with this name; 404 if there is none."""
    under: str | None = Field(None, max_length=1000, examples=["strings"])
    """Only the one with this name and its descendants."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.name is not None and self.under is not None:
            raise ValueError("give name or under, not both")
        return self


class NewClass(Request):
    name: Note = Field(examples=["prepared piano"])
    description: Note = ""
    parents: list[Note] = Field(default_factory=list, max_length=100, examples=[["piano"]])
    """Names."""


class ClassChange(Request):
    """What is left out stays."""

    name: Note | None = None
    description: Note | None = None
    parents: list[Note] | None = Field(None, max_length=100, examples=[["piano", "struck"]])
    """Names, which replace all its parents."""


class DeletionQuery(Request):
    descendants: bool = False
    """Also delete the descendants that would be left without a parent."""
    dry_run: bool = False
    """Only tell what would be deleted."""


class CorpusDeletionQuery(DeletionQuery):
    sounds: bool = False
    """Also delete its sounds, but for those of which another corpus holds anything."""


class Deleted(Answer):
    names: list[str] = Field(examples=[["drums"]])
    sound_ids: list[int] = Field(examples=[[]])


class MemberChoice(Request):
    """All that any of these names."""

    unit_ids: list[Id] = Field(default_factory=list, max_length=MOST_IDS, examples=[[431, 432]])
    sound_ids: list[Id] = Field(default_factory=list, max_length=MOST_IDS, examples=[[]])
    """A sound brings a corpus its newest segmentation, and a category all that it ever has."""
    segmentation_ids: list[Id] = Field(default_factory=list, max_length=10_000, examples=[[]])
    """Sounds, each with the units of just this segmentation."""
    search: UnitScope | None = Field(None, examples=[{"corpus": "drums", "where": ["f0<80"]}])
    """The units that it finds now."""

    @model_validator(mode="after")
    def _names_some(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("give unit_ids, sound_ids, segmentation_ids or search")
        return self

    def members(self) -> Members:
        search = self.search.search() if self.search else None
        return Members(self.unit_ids, self.sound_ids, self.segmentation_ids, search)


class MembersAdded(Answer):
    added: int = Field(examples=[2])
    """Units that were not members before, those within the given ones included."""
    unit_count: int = Field(examples=[5232])
    """Members now."""


class Inheritance(Answer):
    """A given membership that others inherit."""

    given_to: str = Field(examples=["piano"])
    """The corpus or category that it was given to."""
    unit_id: int = Field(examples=[430])
    unit_type: str = Field(examples=["representant"])
    """A representant stands for its whole sound."""
    sound_id: int = Field(examples=[12])
    sound: str = Field(examples=["take1.wav"])
    unit_count: int = Field(examples=[2])
    """How many of the units asked about inherit it."""


class MembersRemoved(Answer):
    removed: int = Field(examples=[0])
    """Units that are members no longer."""
    unit_count: int = Field(examples=[5232])
    """Members now."""
    inherited: int = Field(examples=[2])
    """Units that stay, since they inherit from their sound, a larger unit or a descendant."""
    inherited_from: list[Inheritance]
    """The 20 that keep most."""
    warnings: list[str]


class MembershipOut(Answer):
    id: int = Field(examples=[204])
    name: str = Field(examples=["strings"])
    kind: Literal["corpus", "category"]
    is_inherited: bool
    given_to: str = Field(examples=["violin"])
    """The corpus or category that the membership was given to: this one or a descendant."""
    given_by_unit_id: int = Field(examples=[430])
    """The unit that was put there: this one, or one that it lies within."""


class Memberships(Answer):
    items: list[MembershipOut]


class Similarity(Request):
    distance: float = Field(ge=0, le=1e6, examples=[0.5])
    """In links of the hierarchy: a category is 1 from its parent, and 2 from a sibling."""


class SimilarOut(Answer):
    id: int = Field(examples=[88])
    name: str = Field(examples=["oboe"])
    distance: float = Field(examples=[0.5])
