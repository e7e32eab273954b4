"""SQLAlchemy models of the tables in schema/, which holds their constraints and comments."""

from datetime import datetime
from typing import Annotated, Any, ClassVar

from sqlalchemy import ARRAY, REAL, BigInteger, DateTime, Double, ForeignKey, Integer, Text
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

SmallKey = Annotated[int, mapped_column(Integer, primary_key=True)]
Key = Annotated[int, mapped_column(BigInteger, primary_key=True)]
Json = dict[str, Any]


def _refers(table: str, *, key: bool = False, on_delete: str | None = "CASCADE") -> Any:
    return mapped_column(ForeignKey(f"{table}.id", ondelete=on_delete), primary_key=key)


class Model(DeclarativeBase):
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        float: Double,
        datetime: DateTime(timezone=True),
        list[float | None]: ARRAY(REAL),
        Json: JSONB(none_as_null=True),
    }


class Account(Model):
    __tablename__ = "account"

    id: Mapped[SmallKey]
    name: Mapped[str | None]
    role: Mapped[str]
    created_at: Mapped[datetime]


class Token(Model):
    __tablename__ = "token"

    id: Mapped[Key]
    account_id: Mapped[int] = _refers("account")
    name: Mapped[str]
    secret_hash: Mapped[str]
    parent_id: Mapped[int | None] = _refers("token")
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime | None]
    last_used_at: Mapped[datetime | None]


class RequestCount(Model):
    __tablename__ = "request_count"

    caller: Mapped[str] = mapped_column(primary_key=True)
    minute: Mapped[datetime]
    count: Mapped[int]


class CorpusShare(Model):
    __tablename__ = "corpus_share"

    corpus_id: Mapped[int] = _refers("descriptor", key=True)
    account_id: Mapped[int] = _refers("account", key=True)


class Descriptor(Model):
    __tablename__ = "descriptor"
    id: Mapped[SmallKey]
    name: Mapped[str]
    kind: Mapped[str]
    is_root: Mapped[bool]
    unit: Mapped[str | None]
    datatype: Mapped[str]
    is_dynamic: Mapped[bool]
    is_builtin: Mapped[bool]
    width: Mapped[int]
    description: Mapped[str]
    owner_id: Mapped[int | None] = _refers("account", on_delete=None)
    is_public: Mapped[bool]


class Symbol(Model):
    __tablename__ = "symbol"
    descriptor_id: Mapped[int] = _refers("descriptor", key=True)
    number: Mapped[SmallKey]
    name: Mapped[str]


class IsA(Model):
    __tablename__ = "is_a"
    child_id: Mapped[int] = _refers("descriptor", key=True)
    parent_id: Mapped[int] = _refers("descriptor", key=True)
    kind: Mapped[str]
    distance: Mapped[float] = mapped_column(REAL)


class SimilarTo(Model):
    __tablename__ = "similar_to"
    first_id: Mapped[int] = _refers("descriptor", key=True)
    second_id: Mapped[int] = _refers("descriptor", key=True)
    distance: Mapped[float]


class FeatureAnalysis(Model):
    __tablename__ = "feature_analysis"
    id: Mapped[SmallKey]
    component: Mapped[str]
    version: Mapped[str]
    arguments: Mapped[str]
    comment: Mapped[str]
    created_at: Mapped[datetime]


class Analyses(Model):
    __tablename__ = "analyses"
    feature_analysis_id: Mapped[int] = _refers("feature_analysis", key=True)
    descriptor_id: Mapped[int] = _refers("descriptor", key=True)
    version: Mapped[int]
    selection: Mapped[str]


class BaseFile(Model):
    __tablename__ = "base_file"
    id: Mapped[Key]
    kind: Mapped[str]
    name: Mapped[str]
    content_hash: Mapped[str | None]
    size: Mapped[int | None] = mapped_column(BigInteger)
    format: Mapped[str | None]
    sample_rate: Mapped[float | None]
    channels: Mapped[int | None]
    duration: Mapped[float | None]
    sample_count: Mapped[int | None] = mapped_column(BigInteger)
    bits: Mapped[int | None]
    sample_type: Mapped[str | None]
    author: Mapped[str | None]
    licence: Mapped[str | None]
    origin: Mapped[str | None]
    comment: Mapped[str]
    owner_id: Mapped[int] = _refers("account", on_delete=None)
    created_at: Mapped[datetime]
    cleaning: Mapped[str | None]
    original_hash: Mapped[str | None]
    original_size: Mapped[int | None] = mapped_column(BigInteger)
    backing_hash: Mapped[str | None]
    backing_size: Mapped[int | None] = mapped_column(BigInteger)
    noise_region: Mapped[list[float] | None] = mapped_column(ARRAY(Double))


class AnalysisRun(Model):
    __tablename__ = "analysis_run"
    id: Mapped[Key]
    base_file_id: Mapped[int] = _refers("base_file")
    feature_file_id: Mapped[int | None] = _refers("base_file", on_delete="SET NULL")
    feature_analysis_id: Mapped[int] = _refers("feature_analysis", on_delete=None)
    is_on_demand: Mapped[bool]
    is_edited: Mapped[bool]
    sidecar_hash: Mapped[str | None]
    created_at: Mapped[datetime]


class Sidecar(Model):
    __tablename__ = "sidecar"
    base_file_id: Mapped[int] = _refers("base_file", key=True)
    kind: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]
    content_hash: Mapped[str]
    content: Mapped[bytes]


class Unit(Model):
    __tablename__ = "unit"
    id: Mapped[Key]
    base_file_id: Mapped[int] = _refers("base_file")
    analysis_run_id: Mapped[int | None] = _refers("analysis_run")
    start_time: Mapped[float]
    end_time: Mapped[float]
    confidence: Mapped[float] = mapped_column(REAL)
    type: Mapped[str]
    label: Mapped[str | None]


class IsIn(Model):
    __tablename__ = "is_in"
    id: Mapped[Key]
    unit_id: Mapped[int] = _refers("unit")
    descriptor_id: Mapped[int] = _refers("descriptor")
    analysis_run_id: Mapped[int | None] = _refers("analysis_run")


class ParentUnit(Model):
    __tablename__ = "parent_unit"
    child_id: Mapped[int] = _refers("unit", key=True)
    parent_id: Mapped[int] = _refers("unit", key=True)
    kind: Mapped[str]


class NextUnit(Model):
    __tablename__ = "next_unit"
    previous_id: Mapped[int] = _refers("unit", key=True)
    next_id: Mapped[int] = _refers("unit", key=True)


class UnitInCorpus(Model):
    __tablename__ = "unit_in_corpus"
    corpus_id: Mapped[int] = _refers("descriptor", key=True)
    unit_id: Mapped[int] = _refers("unit", key=True)


class CorpusTally(Model):
    __tablename__ = "corpus_tally"
    base_file_id: Mapped[Key]
    corpus_id: Mapped[SmallKey]
    unit_count: Mapped[int] = mapped_column(BigInteger)
    duration: Mapped[float] = mapped_column(Double)


class SummarySlot(Model):
    __tablename__ = "summary_slot"
    descriptor_id: Mapped[int] = _refers("descriptor", key=True, on_delete=None)
    characteristic: Mapped[str] = mapped_column(primary_key=True)
    position: Mapped[int]


class UnitSummary(Model):
    __tablename__ = "unit_summary"
    unit_id: Mapped[int] = _refers("unit", key=True)
    analysis_run_id: Mapped[int] = _refers("analysis_run")
    packed: Mapped[list[float | None]]


class UnitDetail(Model):
    __tablename__ = "unit_detail"
    unit_id: Mapped[int] = _refers("unit", key=True)
    analysis_run_id: Mapped[int] = _refers("analysis_run")
    descriptor_id: Mapped[int] = _refers("descriptor", key=True)
    number: Mapped[float | None]
    text: Mapped[str | None]
    characteristics: Mapped[list[float | None] | None]


class GivenValue(Model):
    __tablename__ = "given_value"
    id: Mapped[Key]
    analysis_run_id: Mapped[int] = _refers("analysis_run")
    descriptor_id: Mapped[int] = _refers("descriptor")
    unit_id: Mapped[int | None] = _refers("unit")
    start_time: Mapped[float | None]
    end_time: Mapped[float | None]
    number: Mapped[float | None]
    text: Mapped[str | None]
    vector: Mapped[list[float | None] | None]


class Job(Model):
    __tablename__ = "job"
    id: Mapped[Key]
    kind: Mapped[str]
    arguments: Mapped[Json]
    status: Mapped[str]
    progress: Mapped[float]
    message: Mapped[str]
    result: Mapped[Json | None]
    error: Mapped[Json | None]
    attempts: Mapped[int]
    base_file_id: Mapped[int | None] = _refers("base_file")
    created_at: Mapped[datetime]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    owner_id: Mapped[int] = _refers("account", on_delete=None)


class Target(Model):
    __tablename__ = "target"
    id: Mapped[int] = _refers("base_file", key=True)
    kind: Mapped[str]
    document_hash: Mapped[str | None]
    parent_id: Mapped[int | None] = _refers("target", on_delete="SET NULL")
    recording_id: Mapped[int | None] = _refers("target", on_delete="SET NULL")
    taken_features: Mapped[list[str]] = mapped_column(ARRAY(Text))


class BundleUpload(Model):
    __tablename__ = "bundle_upload"
    id: Mapped[Key]
    job_id: Mapped[int | None] = _refers("job", on_delete="SET NULL")
    content_hash: Mapped[str]


class Remote(Model):
    __tablename__ = "remote"
    corpus_id: Mapped[int] = _refers("descriptor", key=True)
    url: Mapped[str]
    token: Mapped[str | None]
    remote_name: Mapped[str]


class RemoteBlob(Model):
    __tablename__ = "remote_blob"
    content_hash: Mapped[str] = mapped_column(primary_key=True)
    url: Mapped[str]
    token: Mapped[str | None]


class ReceivedSound(Model):
    __tablename__ = "received_sound"
    corpus_id: Mapped[int] = _refers("descriptor", key=True)
    base_file_id: Mapped[int] = _refers("base_file", key=True)
    description_hash: Mapped[str]
    made: Mapped[Json]


class SoundChange(Model):
    __tablename__ = "sound_change"
    xid: Mapped[Key]
    base_file_id: Mapped[Key]
    created_at: Mapped[datetime]


class KeptPool(Model):
    __tablename__ = "kept_pool"
    key: Mapped[str] = mapped_column(primary_key=True)
    schema_name: Mapped[str]
    snapshot: Mapped[str]
    size: Mapped[int]
    facts: Mapped[Json]
    used_at: Mapped[datetime]


class Synthesis(Model):
    __tablename__ = "synthesis"
    id: Mapped[Key]
    target_id: Mapped[int | None] = _refers("target", on_delete="SET NULL")
    is_free: Mapped[bool]
    parent_id: Mapped[int | None] = _refers("synthesis", on_delete="SET NULL")
    job_id: Mapped[int | None] = _refers("job", on_delete="SET NULL")
    preset: Mapped[str]
    recipe: Mapped[Json]
    audio_hash: Mapped[str | None]
    outcome: Mapped[Json | None]
    owner_id: Mapped[int] = _refers("account", on_delete=None)
    created_at: Mapped[datetime]


class SynthesisUnit(Model):
    __tablename__ = "synthesis_unit"
    synthesis_id: Mapped[int] = _refers("synthesis", key=True)
    number: Mapped[SmallKey]
    unit_id: Mapped[int | None] = _refers("unit", on_delete="SET NULL")
    content_hash: Mapped[str]
    report: Mapped[Json]
    is_borrowed: Mapped[bool]


class SavedPreset(Model):
    __tablename__ = "preset"
    name: Mapped[str] = mapped_column(primary_key=True)
    description: Mapped[str]
    recipe: Mapped[Json]
    tuning: Mapped[Json | None]
    saved_at: Mapped[datetime]
    owner_id: Mapped[int] = _refers("account", key=True, on_delete=None)


class TrainedModel(Model):
    __tablename__ = "model"
    id: Mapped[Key]
    name: Mapped[str]
    kind: Mapped[str]
    options: Mapped[Json]
    summary: Mapped[Json]
    sources: Mapped[Json]
    corpus_id: Mapped[int | None] = _refers("descriptor", on_delete="SET NULL")
    data_hash: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)
    format_version: Mapped[int]
    created_at: Mapped[datetime]
    trained_at: Mapped[datetime]
    owner_id: Mapped[int] = _refers("account", on_delete=None)


class Training(Model):
    __tablename__ = "training"
    id: Mapped[Key]
    job_id: Mapped[int | None] = _refers("job", on_delete="SET NULL")
    request: Mapped[Json]


class TrainingFile(Model):
    __tablename__ = "training_file"
    training_id: Mapped[int] = _refers("training", key=True)
    number: Mapped[SmallKey]
    name: Mapped[str]
    content_hash: Mapped[str]
