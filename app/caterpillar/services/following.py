"""Sets up a score follower from what is stored."""

from caterpillar.alignment.hmm.follower import Follower
from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import read_score
from caterpillar.services.context import Context
from caterpillar.services.models.kinds.follower import KIND
from caterpillar.services.models.stored import find_model, load_model
from caterpillar.services.targets import get_target


def make_follower(
    context: Context,
    *,
    target_id: int,
    sample_rate: int,
    model: str | None,
    score_time: float,
    tuning_cents: float | None,
    interval: float,
) -> Follower:
    target = get_target(context, target_id)
    if target.kind != "score":
        raise InvalidInputError(
            f"Target {target_id} is not a score.",
            received=target.kind,
            allowed=["score"],
            fix="Add a MIDI or MusicXML file as a target.",
        )
    return Follower(
        read_score(context.blobs.local_path(target.content_hash).read_bytes()),
        sample_rate,
        None if model is None else load_model(context, find_model(context, model), KIND),
        start=score_time,
        tuning_cents=tuning_cents,
        interval=interval,
    )
