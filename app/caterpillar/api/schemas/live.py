"""The messages of /v1/live."""

from typing import Annotated, Any, Literal

from pydantic import Field

from caterpillar.analysis.live_curves import LONGEST_DELAY, SHORTEST_DELAY, USUAL_DELAY
from caterpillar.api.schemas.common import Answer, Request
from caterpillar.selection.live.limits import LONGEST_UNIT_SECONDS, MOST_LOOKAHEAD
from caterpillar.selection.recipe import Value, Weights
from caterpillar.services.live.playing import Played, Rested
from caterpillar.services.live.session import Session

Name = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")]
Lookahead = Annotated[int, Field(ge=0, le=MOST_LOOKAHEAD)]
Tag = Annotated[int, Field(gt=-(2**53), lt=2**53)] | Name | None


class Input(Request):
    sample_rate: int = Field(ge=8000, le=384_000)
    channels: int = Field(1, ge=1, le=8)
    delay: float = Field(USUAL_DELAY, ge=SHORTEST_DELAY, le=LONGEST_DELAY)
    """Seconds of audio that are awaited after a grain, to describe it."""


class _Settings(Request):
    corpus: Name | None = None
    preset: Name | None = None
    recipe: dict[str, Any] = Field(default_factory=dict)

    @property
    def changes(self) -> dict[str, Any]:
        return self.recipe | ({} if self.corpus is None else {"corpus": self.corpus})


class Start(_Settings):
    type: Literal["start"] = "start"
    lookahead: Lookahead = 0
    features: list[Name] = Field(default_factory=list, max_length=100)
    """Those that values will give, so that they are read at the start."""
    input: Input | None = None
    audio: bool = False


class Change(_Settings):
    type: Literal["change"] = "change"
    weights: Weights = Field(default_factory=dict)
    """These change, and the recipe's others stay."""
    lookahead: Lookahead | None = None


class Values(Request):
    type: Literal["values"] = "values"
    values: dict[Name, Value] = Field(default_factory=dict, max_length=100)
    duration: float | None = Field(None, ge=0.001, le=LONGEST_UNIT_SECONDS)
    tag: Tag = None


class Flush(Request):
    type: Literal["flush"] = "flush"


class Stop(Request):
    type: Literal["stop"] = "stop"


class Stream(Answer):
    sample_rate: int
    channels: int
    delay: float


class Ready(Answer):
    type: Literal["ready"] = "ready"
    unit_count: int
    grain: float
    lookahead: int
    ranges: dict[str, tuple[float, float]]
    audio: Stream | None
    preset: str
    recipe: dict[str, Any]
    warnings: list[str]

    @classmethod
    def of(cls, session: Session) -> "Ready":
        mixer = session.player.mixer
        return cls(
            unit_count=len(session.pool.costs.units),
            grain=session.grain,
            lookahead=session.lookahead,
            ranges=dict(session.pool.ranges),
            audio=Stream.model_validate(mixer) if mixer else None,
            preset=session.preset,
            recipe=session.recipe.model_dump(mode="json"),
            warnings=session.warnings,
        )


class UnitOut(Answer):
    type: Literal["unit"] = "unit"
    tag: int | str | None
    unit: int
    sound_id: int
    sound: str
    source_start: float
    source_end: float
    start: float
    end: float
    duration: float
    gain_db: float
    transposition: float
    stretch: float
    target_cost: float
    join_cost: float
    costs: dict[str, float]
    values: dict[str, dict[str, float | None]]
    alternatives: list[int]

    @classmethod
    def of(cls, played: Played) -> "UnitOut":
        pick, placement = played.pick, played.placement
        placed = ("source_start", "source_end", "start", "duration", "gain_db", "transposition")
        return cls.model_validate(
            {
                **vars(pick),
                **vars(pick.offer),
                **{name: getattr(placement, name) for name in (*placed, "stretch")},
                **{"type": "unit", "tag": pick.wish.tag, "sound": played.sound, "end": played.end},
            }
        )


class RestOut(Answer):
    type: Literal["rest"] = "rest"
    tag: int | str | None
    start: float
    end: float
    reason: str

    @classmethod
    def of(cls, rested: Rested) -> "RestOut":
        pause = rested.pause
        return cls(tag=pause.wish.tag, start=rested.start, end=rested.end, reason=pause.reason)


class Finished(Answer):
    type: Literal["flushed", "stopped"]
    time: float
