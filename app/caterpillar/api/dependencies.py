"""What routes are handed."""

from typing import Annotated

from fastapi import Depends
from starlette.requests import HTTPConnection

from caterpillar.services.context import Context


async def _context(connection: HTTPConnection) -> Context:
    context: Context = connection.app.state.context
    if connection.scope["type"] == "http":
        context = context.stopped_by(connection.state.visit.interruption)
    return context.for_viewer(connection.state.caller.viewer)


AppContext = Annotated[Context, Depends(_context)]
"""It acts for the caller."""
