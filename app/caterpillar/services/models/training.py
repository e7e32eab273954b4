"""Training: the request that is checked and stored, and the job that carries it out.

The model's row is written last, so a training that fails leaves an older model as it was.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import IO, Any, Literal

from sqlalchemy import Connection

from caterpillar.errors import (
    CaterpillarError,
    ConflictError,
    ForbiddenError,
    InvalidInputError,
    NotFoundError,
)
from caterpillar.services import names
from caterpillar.services.blobs import release_blobs, storing
from caterpillar.services.context import Context
from caterpillar.services.job_watch import JobCancelledError
from caterpillar.services.jobs import Progress, storable
from caterpillar.services.models.kind import Material, SourceFile
from caterpillar.services.models.registry import find_kind
from caterpillar.services.models.stored import apply_to_corpus, claim_name, load_model, model_name
from caterpillar.services.vanishing import despite_deletions
from caterpillar.store import jobs, shares, trained_models, trainings
from caterpillar.store.jobs import JobRow
from caterpillar.store.scope import corpus_scope, find_class
from caterpillar.store.trained_models import ModelRow, NewModel

JOB_KIND = "train_model"

Mode = Literal["create", "replace", "extend"]


@dataclass(frozen=True)
class TrainingRequest:
    name: str
    kind: str
    corpus: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    mode: Mode = "create"


def request_training(
    context: Context, request: TrainingRequest, files: Sequence[tuple[str | None, IO[bytes]]]
) -> JobRow:
    """`files` are pairs of a name and a seekable stream."""
    kind, request = find_kind(request.kind), replace(request, name=model_name(request.name))
    if request.corpus is None and not files:
        raise InvalidInputError("There is nothing to learn from.", fix="Give a corpus or files.")
    with context.engine.begin() as connection:
        abandoned = trainings.sweep_trainings(connection)
    release_blobs(context, abandoned)

    with storing(context) as (connection, keep):
        previous = _previous_model(connection, request)
        if job_id := trainings.job_training(connection, request.name):
            raise ConflictError(
                f"Job {job_id} is training a model named '{request.name}'.",
                fix="Wait for it, or cancel it.",
            )
        inherited = previous.options if previous and request.mode == "extend" else {}
        options = kind.checked_options({**inherited, **request.options})
        if request.corpus is not None:
            corpus_scope(connection, request.corpus)
        kept = [(names.file_name(name), keep(stream).hash) for name, stream in files]
        request = replace(request, options=options.model_dump(mode="json"))
        training_id = trainings.insert_training(connection, storable(asdict(request)), kept)
        job = jobs.enqueue(connection, JOB_KIND, {"training_id": training_id, "name": request.name})
        trainings.attach_job(connection, training_id, job.id)
        return job


def train_model(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    training_id, warnings = arguments["training_id"], []
    with context.engine.connect() as connection:
        stored = trainings.get_request(connection, training_id)
    # Without a request, an earlier attempt stored the model and died before it could say so.
    if stored is not None:
        try:
            request = TrainingRequest(**stored)
            warnings = despite_deletions(
                context, lambda: _train(context, training_id, request, progress)
            )
        except CaterpillarError:
            with context.engine.begin() as connection:
                hashes = trainings.end_training(connection, training_id)
            release_blobs(context, hashes)
            raise
    with context.engine.connect() as connection:
        model = trained_models.find_model(connection, arguments["name"])
    apply_to_corpus(context, model)
    return {"model_id": model.id, "warnings": warnings}


def _train(
    context: Context, training_id: int, request: TrainingRequest, progress: Progress
) -> list[str]:
    kind = find_kind(request.kind)
    with context.engine.begin() as connection:
        previous = _previous_model(connection, request)
        uploads = trainings.get_files(connection, training_id)
        corpus_id = _corpus_id(connection, request.corpus)
    extended = previous if request.mode == "extend" else None
    files = [SourceFile(name, context.blobs.local_path(content)) for name, content in uploads]
    base = load_model(context, extended, kind) if extended else None
    options = kind.checked_options(request.options)
    trained = kind.train(Material(context, options, request.corpus, files, base, progress))
    summary = storable({**kind.summarise(kind.load(trained.data)), **trained.metrics})
    sources = {"corpora": list(filter(None, [request.corpus])), "files": [f.name for f in files]}
    if extended:
        sources = {key: [*extended.sources[key], *added] for key, added in sources.items()}

    progress(1, "Storing the model")
    with storing(context) as (connection, keep):
        previous = _previous_model(connection, request)
        if trainings.get_request(connection, training_id) is None:
            raise JobCancelledError
        blob = keep(trained.data)
        model = NewModel(
            name=request.name,
            kind=kind.name,
            options=dict(request.options),
            summary=summary,
            sources=sources,
            corpus_id=(previous.corpus_id if previous else None) or corpus_id,
            data_hash=blob.hash,
            size=blob.size,
            format_version=kind.format_version,
        )
        trained_models.save_model(connection, model)
        unused = trainings.end_training(connection, training_id)
    release_blobs(context, [*unused, *([previous.data_hash] if previous else [])])
    return list(trained.warnings)


def _previous_model(connection: Connection, request: TrainingRequest) -> ModelRow | None:
    """The model to replace or extend. Raises if the mode does not fit what is stored."""
    if request.mode == "create":
        claim_name(connection, request.name, "Replace it, extend it, or choose another name.")
        return None
    trained_models.lock_model_name(connection, request.name)
    if request.mode == "replace":
        return trained_models.model_named(connection, request.name)
    model = trained_models.find_model(connection, request.name)
    if trained_models.model_named(connection, request.name) is None:
        raise ForbiddenError(
            "A model is extended by its owner, under its plain name.",
            received=request.name,
            fix="Download it, upload it under a name of your own, and extend that.",
        )
    if model.kind != request.kind:
        raise ConflictError(
            f"The model '{model.name}' is of the kind {model.kind}.", received=request.kind
        )
    if not find_kind(model.kind).is_extendable:
        raise InvalidInputError(f"A {model.kind} model cannot be extended.", fix="Replace it.")
    return model


def _corpus_id(connection: Connection, corpus: str | None) -> int | None:
    """None for an expression that is more than a name, and for another account's corpus."""
    if corpus is not None:
        with suppress(NotFoundError):
            class_id = find_class(connection, corpus)
            return None if class_id in shares.borrowed_corpora(connection) else class_id
    return None
