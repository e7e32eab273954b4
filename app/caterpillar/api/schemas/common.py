"""Shapes that many routes share."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Path
from pydantic import BaseModel, ConfigDict, Field

from caterpillar.errors import InvalidInputError
from caterpillar.validation import Closed

Item = TypeVar("Item")

LARGEST_ID = 2**63 - 1
Id = Annotated[int, Field(ge=1, le=LARGEST_ID)]
PathId = Annotated[int, Path(ge=1, le=LARGEST_ID)]


class Request(Closed):
    """A body, form or query, in which an unknown name is an error."""

    model_config = ConfigDict(use_attribute_docstrings=True, allow_inf_nan=False)


class Answer(BaseModel):
    """A body that we send. It is filled from a record with attributes of the same names."""

    model_config = ConfigDict(from_attributes=True, use_attribute_docstrings=True)


class Page(Answer, Generic[Item]):
    # Pydantic would search every loaded module for the source of each kind of page.
    model_config = ConfigDict(use_attribute_docstrings=False)

    items: list[Item]
    next_cursor: str | None = Field(
        description="Pass it as `cursor` to get the next page; null on the last."
    )


class PageQuery(Request):
    cursor: str | None = None
    """The `next_cursor` of the page before."""
    limit: int = Field(100, ge=1, le=10_000)
    """The most items on a page."""

    def after_id(self) -> int:
        """The id that the page starts after, for lists in order of id."""
        if self.cursor is None:
            return 0
        if not (self.cursor.isascii() and self.cursor.isdecimal() and len(self.cursor) < 19):
            raise InvalidInputError(
                "The cursor is not one that this list gave.",
                received=self.cursor,
                fix="Pass next_cursor unchanged, or leave cursor out to start again.",
            )
        return int(self.cursor)

    def page(self, rows: Sequence[Any], convert: Callable[[Any], Item]) -> Page[Item]:
        """A page from up to `limit + 1` rows in order of id."""
        shown = rows[: self.limit]
        cursor = str(shown[-1].id) if len(rows) > self.limit else None
        return Page(items=[convert(row) for row in shown], next_cursor=cursor)


class Problem(Answer):
    """An RFC 9457 problem document."""

    type: str = Field(examples=["urn:caterpillar:not-found"])
    title: str = Field(examples=["Not found"])
    status: int = Field(examples=[404])
    detail: str = Field(examples=["There is no corpus or category named 'drum'."])
    received: Any = Field(None, examples=["drum"])
    allowed: Any = Field(None, examples=[["drums", "voices"]])
    fix: str | None = Field(None, examples=["Did you mean 'drums'?"])
