"""Which function does each kind of job. A new kind needs one line here."""

from collections.abc import Mapping

from caterpillar.services.cleaning.job import clean_sound
from caterpillar.services.ingest import analyse_sound
from caterpillar.services.jobs import Handler
from caterpillar.services.models.training import train_model
from caterpillar.services.phones.checking import check_phones
from caterpillar.services.phones.labelling import label_phones
from caterpillar.services.reanalysis import reanalyse_sound
from caterpillar.services.synthesise import run_synthesis
from caterpillar.services.target_documents import take_features
from caterpillar.services.transfers.importing import import_bundle
from caterpillar.services.transfers.pulling import pull_corpus
from caterpillar.services.tuning.job import run_tuning
from caterpillar.services.vanishing import outlasting_deletions

HANDLERS: Mapping[str, Handler] = {
    "analyse_sound": analyse_sound,
    "clean_sound": clean_sound,
    "check_phones": outlasting_deletions(check_phones),
    "import_bundle": import_bundle,
    "label_phones": outlasting_deletions(label_phones),
    "pull_corpus": pull_corpus,
    "reanalyse_sound": reanalyse_sound,
    "synthesise": outlasting_deletions(run_synthesis),
    "take_features": take_features,
    "train_model": train_model,
    "tune": outlasting_deletions(run_tuning),
}
