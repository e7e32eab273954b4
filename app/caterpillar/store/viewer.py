"""For whom a connection acts. The views in schema/ hide what that viewer may not see."""

from dataclasses import dataclass
from typing import Literal, get_args

from sqlalchemy import Connection, Engine

Role = Literal["nobody", "reader", "contributor", "admin"]
"""Each may do all that the one before it may."""
_OPTION = "viewer"


@dataclass(frozen=True)
class Viewer:
    role: Role
    id: int | None = None
    """0 for nobody. None stands for the oldest admin, whoever that is."""
    name: str | None = None
    most_bytes: int = 0
    most_jobs: int = 0
    """Its quotas; 0 for none."""

    @property
    def is_admin(self) -> bool:
        return self.role == "admin"

    def has_role(self, role: Role) -> bool:
        return get_args(Role).index(self.role) >= get_args(Role).index(role)


NOBODY = Viewer("nobody", 0)
KEEPER = Viewer("admin")
"""Whoever can open the database anyway: a command on the home, or a worker between jobs."""


def acting_for(engine: Engine, viewer: Viewer) -> Engine:
    """The same pool, whose connections carry the viewer."""
    return engine.execution_options(**{_OPTION: viewer})


def viewer_of(connection: Connection) -> Viewer:
    viewer: Viewer = connection.get_execution_options().get(_OPTION, KEEPER)
    return viewer


def announce_viewer(connection: Connection) -> None:
    """As each transaction begins. It ends with that, so a pooled connection keeps nothing."""
    if (viewer := viewer_of(connection)).id is not None:
        connection.exec_driver_sql(
            f"SET LOCAL caterpillar.account = {viewer.id:d};"
            f" SET LOCAL caterpillar.role = '{viewer.role}'"
        )
