"""Settings, read from environment variables that start with CATERPILLAR_."""

from pathlib import Path
from typing import Annotated, Any

from platformdirs import user_data_path
from pydantic import ByteSize, Field, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from caterpillar.logs import LogFormat

_PREFIX = "CATERPILLAR_"


class Settings(BaseSettings):
    """Where Caterpillar keeps its data, and who may talk to it. An empty variable is unset."""

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True)

    home: Path = Field(
        default_factory=lambda: user_data_path("caterpillar", appauthor=False),
        description="The folder of the embedded database and the stored sounds.",
    )
    database_url: str | None = Field(
        default=None, repr=False, description="A PostgreSQL server in place of the embedded one."
    )
    storage_url: str | None = Field(
        default=None, repr=False, description="A folder or fsspec URL in place of home/blobs."
    )
    url: str | None = Field(default=None, description="The server that commands talk to.")
    token: str | None = Field(default=None, repr=False, description="The token for that server.")
    allowed_hosts: Annotated[list[str], NoDecode] = Field(
        default=[], description="Host names to answer to besides loopback, separated by commas."
    )
    allowed_origins: Annotated[list[str], NoDecode] = Field(
        default=[], description="Web origins that may call the API, separated by commas."
    )
    log_format: LogFormat = Field(default="text", description="json also logs requests and jobs.")
    pool_cache_mb: int = Field(
        default=2048, ge=1, description="Megabytes of the database for pools of recent selections."
    )
    trusted_proxies: Annotated[list[str], NoDecode] = Field(
        default=[], description="Addresses whose X-Forwarded-For is believed, separated by commas."
    )
    rate_limit: int = Field(
        default=6000, ge=0, description="Requests a minute for each account; 0 for no limit."
    )
    anonymous_rate_limit: int = Field(
        default=1200, ge=0, description="Requests a minute for each address without a token."
    )
    quota_bytes: ByteSize = Field(
        default=ByteSize(20 * 10**9), description="What an account may store; 0 for no limit."
    )
    quota_jobs: int = Field(
        default=1000, ge=0, description="An account's queued and running jobs; 0 for no limit."
    )
    upload_bytes: ByteSize = Field(
        default=ByteSize(50 * 10**9), description="The files of one request; 0 for no limit."
    )
    job_patience: float = Field(
        default=60,
        ge=0,
        le=1e6,
        description="Seconds without a worker, after which an account is given one; 0 for never.",
    )
    live_sessions: int = Field(default=8, ge=1, description="The most live sessions at a time.")

    @field_validator("home")
    @classmethod
    def _make_absolute(cls, home: Path) -> Path:
        return home.expanduser().absolute()

    @field_validator("allowed_hosts", "allowed_origins", "trusted_proxies", mode="before")
    @classmethod
    def _split_at_commas(cls, value: Any) -> Any:
        if isinstance(value, str):
            return [item.strip() for item in value.split(",") if item.strip()]
        return value

    def environment(self) -> dict[str, str]:
        """Variables that give a child process these settings, when laid over `os.environ`.

        Unset settings are there as empty strings, so that they hide inherited values.
        """
        return {_PREFIX + name.upper(): _as_variable(value) for name, value in self}


def _as_variable(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(value)
    return "" if value is None else str(value)
