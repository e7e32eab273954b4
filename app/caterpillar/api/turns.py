"""Shares this process's threads and database connections among its callers.

A request takes a turn before its body is read or its route runs, and waits for one on the event
loop, where it holds neither.
"""

import asyncio
from collections import Counter
from collections.abc import Hashable

from caterpillar.errors import TooManyError

MOST_TURNS_EACH = 6
MOST_SHARED_TURNS = 12
"""Beyond these, a turn goes only to a caller who has none."""
MOST_TURNS = 24
"""Well under the 40 threads and 40 connections, which admission and sockets need too."""
MOST_WAITING_EACH = 200


class Turns:
    def __init__(self) -> None:
        self._held: Counter[Hashable] = Counter()
        self._waiting: dict[Hashable, list[asyncio.Future[None]]] = {}

    async def take(self, caller: Hashable) -> None:
        if len(self._waiting.get(caller, ())) >= MOST_WAITING_EACH:
            raise TooManyError(
                f"{MOST_WAITING_EACH} of your requests are already waiting for their turn.",
                allowed={"most": MOST_WAITING_EACH},
                fix="Send fewer at once.",
            ).retry_in(1)
        turn = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(caller, []).append(turn)
        self._hand_out()
        try:
            await asyncio.shield(turn)
        except asyncio.CancelledError:
            if turn.done():
                self.give_back(caller)
            else:
                self._leave_line(caller, turn)
            raise

    def give_back(self, caller: Hashable) -> None:
        self._held -= Counter([caller])
        self._hand_out()

    def _hand_out(self) -> None:
        while self._waiting:
            caller = min(self._waiting, key=self._held.__getitem__)
            own, total = self._held[caller], self._held.total()
            if own >= MOST_TURNS_EACH or total >= (MOST_SHARED_TURNS if own else MOST_TURNS):
                return
            self._held[caller] += 1
            turn = self._waiting[caller][0]
            self._leave_line(caller, turn)
            turn.set_result(None)

    def _leave_line(self, caller: Hashable, turn: asyncio.Future[None]) -> None:
        """The caller's other requests go behind those of everyone else."""
        if rest := [other for other in self._waiting.pop(caller) if other is not turn]:
            self._waiting[caller] = rest
