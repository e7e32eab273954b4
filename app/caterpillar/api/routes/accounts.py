from typing import Annotated

from fastapi import APIRouter, Query

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import ADMIN, CONTRIBUTOR
from caterpillar.api.schemas.accounts import (
    AccountChange,
    AccountDeleted,
    AccountDeletion,
    AccountMade,
    AccountOut,
    AccountRequest,
    TokenMade,
)
from caterpillar.api.schemas.common import Page, PageQuery
from caterpillar.services import accounts

router = APIRouter(prefix="/accounts", tags=["accounts"])


@router.get("", dependencies=CONTRIBUTOR)
def list_accounts(context: AppContext, query: Annotated[PageQuery, Query()]) -> Page[AccountOut]:
    """Those that a corpus can be shared with, oldest first."""
    rows = [row for row in accounts.list_accounts(context) if row.id > query.after_id()]
    return query.page(rows, AccountOut.model_validate)


@router.post("", status_code=201, dependencies=ADMIN)
def add_account(context: AppContext, request: AccountRequest) -> AccountMade:
    """Make an account and its first token. From the first account on, loopback needs one too."""
    made = accounts.add_account(context, request.name, request.role)
    return AccountMade(
        account=AccountOut.model_validate(made.account), token=TokenMade.of(made.token)
    )


@router.patch("/{name}", dependencies=ADMIN)
def change_account(context: AppContext, name: str, change: AccountChange) -> AccountOut:
    return AccountOut.model_validate(
        accounts.change_account(context, name, change.name, change.role)
    )


@router.delete("/{name}", dependencies=ADMIN)
def delete_account(
    context: AppContext, name: str, query: Annotated[AccountDeletion, Query()]
) -> AccountDeleted:
    """Its tokens and jobs end. All that it owns goes to the heir, and stays shared as it was."""
    return AccountDeleted(heir=accounts.delete_account(context, name, query.heir, last=query.last))
