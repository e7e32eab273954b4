"""Which function does each kind of job. A new kind needs one line here."""

from collections.abc import Mapping

from caterpillar.services.ingest import analyse_sound
from caterpillar.services.jobs import Handler
from caterpillar.services.models.training import train_model
from caterpillar.services.reanalysis import reanalyse_sound
from caterpillar.services.synthesise import run_synthesis
from caterpillar.services.target_documents import take_features
from caterpillar.services.tuning.job import run_tuning

HANDLERS: Mapping[str, Handler] = {
    "analyse_sound": analyse_sound,
    "reanalyse_sound": reanalyse_sound,
    "synthesise": run_synthesis,
    "take_features": take_features,
    "train_model": train_model,
    "tune": run_tuning,
}
