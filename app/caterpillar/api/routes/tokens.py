from typing import Annotated

from fastapi import APIRouter, Query

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import READER
from caterpillar.api.schemas.accounts import TokenMade, TokenOut, TokenRequest, TokensQuery
from caterpillar.api.schemas.common import Page, PathId
from caterpillar.services import tokens

router = APIRouter(prefix="/tokens", tags=["accounts"])


@router.get("", dependencies=READER)
def list_tokens(context: AppContext, query: Annotated[TokensQuery, Query()]) -> Page[TokenOut]:
    rows = tokens.list_tokens(context, query.account, query.after_id(), query.limit + 1)
    return query.page(rows, TokenOut.model_validate)


@router.post("", status_code=201, dependencies=READER)
def create_token(context: AppContext, request: TokenRequest) -> TokenMade:
    """The answer holds the secret, which cannot be had again."""
    return TokenMade.of(tokens.create_token(context, request.name, request.account, request.days))


@router.delete("/{token_id}", status_code=204, dependencies=READER)
def revoke_token(context: AppContext, token_id: PathId) -> None:
    """Browsers that signed in with it are signed out, and its sockets close."""
    tokens.revoke_token(context, token_id)
