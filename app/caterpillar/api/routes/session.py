from fastapi import APIRouter, Request, Response

from caterpillar.api.admission import cookie_name
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import OPEN, READER
from caterpillar.api.schemas.accounts import StandingOut
from caterpillar.services import callers

router = APIRouter(prefix="/session", tags=["accounts"])


@router.get("", dependencies=OPEN)
def get_session(context: AppContext) -> StandingOut:
    """Who the caller is, and how much of their quotas they use."""
    return StandingOut.model_validate(callers.standing_of(context))


@router.post("", dependencies=READER)
def sign_in(context: AppContext, request: Request, response: Response) -> StandingOut:
    """Trade the token in `Authorization` for a cookie, which this server's own pages can use."""
    response.set_cookie(
        cookie_name(request),
        callers.sign_in(context, request.state.caller).secret,
        max_age=int(callers.SIGN_IN_LIFETIME.total_seconds()),
        # Behind a proxy that speaks TLS, only the page's origin may tell.
        secure=request.headers.get("origin", str(request.url)).startswith("https:"),
        httponly=True,
        samesite="strict",
    )
    return StandingOut.model_validate(callers.standing_of(context))


@router.delete("", status_code=204, dependencies=OPEN)
def sign_out(context: AppContext, request: Request, response: Response) -> None:
    """End the cookie. The token that it came from stays valid."""
    callers.sign_out(context, request.state.caller)
    response.delete_cookie(cookie_name(request), httponly=True, samesite="strict")
