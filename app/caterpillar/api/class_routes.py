"""The routes that corpora and categories have in common."""

from typing import Annotated

from fastapi import APIRouter, Query

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR, OPEN
from caterpillar.api.schemas.classes import (
    ClassChange,
    ClassOut,
    ClassQuery,
    MemberChoice,
    MembersAdded,
    MembersRemoved,
    NewClass,
)
from caterpillar.api.schemas.common import Page, PathId
from caterpillar.services import classes, members
from caterpillar.store.classes import Kind


def class_router(kind: Kind, plural: str) -> APIRouter:
    router = APIRouter(prefix=f"/{plural}", tags=[plural])

    @router.get("", name=f"list_{plural}", dependencies=OPEN)
    def list_all(context: AppContext, query: Annotated[ClassQuery, Query()]) -> Page[ClassOut]:
        """With parents, children and sizes: all that is needed to draw the trees."""
        if query.name is not None:
            return query.page(
                [classes.get_named(context, kind, query.name)], ClassOut.model_validate
            )
        rows = classes.list_classes(context, kind, query.under, query.after_id(), query.limit + 1)
        return query.page(rows, ClassOut.model_validate)

    @router.post("", name=f"create_{kind}", status_code=201, dependencies=CONTRIBUTOR)
    def create(context: AppContext, new: NewClass) -> ClassOut:
        row = classes.create_class(context, kind, new.name, new.description, new.parents)
        return ClassOut.model_validate(row)

    @router.get("/{id}", name=f"get_{kind}", dependencies=OPEN)
    def get(context: AppContext, id: PathId) -> ClassOut:
        return ClassOut.model_validate(classes.get_class(context, kind, id))

    @router.patch("/{id}", name=f"change_{kind}", dependencies=CONTRIBUTOR)
    def change(context: AppContext, id: PathId, change: ClassChange) -> ClassOut:
        """Rename, describe or re-parent. A parent that would close a cycle is refused."""
        row = classes.change_class(context, kind, id, **change.model_dump())
        return ClassOut.model_validate(row)

    @router.post("/{id}/members", name=f"add_{kind}_members", dependencies=CONTRIBUTOR)
    def add_members(context: AppContext, id: PathId, choice: MemberChoice) -> MembersAdded:
        """Add all of them, or none if an id is unknown."""
        return MembersAdded.model_validate(members.add_members(context, kind, id, choice.members()))

    @router.post("/{id}/members/remove", name=f"remove_{kind}_members", dependencies=CONTRIBUTOR)
    def remove_members(context: AppContext, id: PathId, choice: MemberChoice) -> MembersRemoved:
        """Take back memberships. Those that are only inherited stay, and the answer says why."""
        removal = members.remove_members(context, kind, id, choice.members())
        return MembersRemoved.model_validate(removal)

    return router
