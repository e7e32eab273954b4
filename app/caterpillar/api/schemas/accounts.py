"""Accounts, their tokens, and with whom a corpus is shared."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field

from caterpillar.api.schemas.common import Answer, PageQuery, Request
from caterpillar.services.tokens import NewToken

AccountRole = Literal["reader", "contributor", "admin"]
Visibility = Literal["private", "shared", "public"]
Name = Annotated[str, Field(max_length=200)]


class AccountOut(Answer):
    id: int = Field(examples=[2])
    name: str = Field(examples=["studio"])
    role: AccountRole
    created_at: datetime


class AccountRequest(Request):
    name: Name = Field(examples=["studio"])
    role: AccountRole = "contributor"
    """The first account must be an admin."""


class AccountChange(Request):
    """What is left out stays."""

    name: Name | None = None
    role: AccountRole | None = None


class AccountDeletion(Request):
    heir: Name | None = None
    """The account that gets all that this one owns. By default the caller."""
    last: bool = False
    """Allow deleting the only account, after which loopback needs no token again."""


class AccountDeleted(Answer):
    heir: str | None = Field(examples=["studio"])


class TokenOut(Answer):
    id: int = Field(examples=[7])
    name: str = Field(examples=["laptop"])
    account: str = Field(examples=["studio"])
    created_at: datetime
    expires_at: datetime | None
    last_used_at: datetime | None
    """To within a minute."""


class TokenMade(TokenOut):
    secret: str
    """Shown this once. Send it as `Authorization: Bearer SECRET`."""

    @classmethod
    def of(cls, token: NewToken) -> Self:
        return cls.model_validate({**token.record._asdict(), "secret": token.secret})


class AccountMade(Answer):
    account: AccountOut
    token: TokenMade


class TokenRequest(Request):
    name: Name = Field(examples=["laptop"])
    """What it is for."""
    account: Name | None = None
    """By default the caller's. Only an admin may name another."""
    days: float | None = Field(None, gt=0, le=36_500, examples=[90])
    """Until it expires. By default it never does."""


class TokensQuery(PageQuery):
    account: Name | None = None
    """By default the caller's. Only an admin may name another."""


class StandingOut(Answer):
    account: str | None = Field(examples=["studio"])
    """Null for nobody, and on a server without accounts."""
    role: Literal["nobody"] | AccountRole
    has_accounts: bool
    stored_bytes: int = Field(examples=[48_000_000])
    quota_bytes: int | None = Field(examples=[20_000_000_000])
    active_jobs: int = Field(examples=[0])
    """Queued or running."""
    quota_jobs: int | None = Field(examples=[1000])


class Sharing(Request):
    """With neither, the corpus is private."""

    public: bool = False
    """Anyone who reaches the server may read it, even without an account."""
    accounts: list[Name] = Field(default_factory=list, max_length=1000, examples=[["studio"]])
    """These may read it."""


class SharingOut(Answer):
    public: bool
    accounts: list[str] = Field(examples=[["studio"]])
    shared_through: list[str] = Field(examples=[[]])
    """Corpora above it whose readers may read it too."""
    visibility: Visibility
    """What all of this comes to."""
