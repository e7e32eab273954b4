from typing import Annotated

from fastapi import Query

from caterpillar.api.class_routes import class_router
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR, OPEN
from caterpillar.api.schemas.classes import Deleted, DeletionQuery, Similarity, SimilarOut
from caterpillar.api.schemas.common import Page, PageQuery, PathId
from caterpillar.services import classes, similar_categories

router = class_router("category", "categories")


@router.delete("/{id}", dependencies=CONTRIBUTOR)
def delete_category(
    context: AppContext, id: PathId, query: Annotated[DeletionQuery, Query()]
) -> Deleted:
    """Its sounds and units stay. A built-in category cannot be deleted."""
    deletion = classes.delete_class(context, "category", id, **query.model_dump())
    return Deleted.model_validate(deletion)


@router.get("/{id}/similar", dependencies=OPEN)
def list_similar_categories(
    context: AppContext, id: PathId, query: Annotated[PageQuery, Query()]
) -> Page[SimilarOut]:
    rows = similar_categories.list_similar(context, id, query.after_id(), query.limit + 1)
    return query.page(rows, SimilarOut.model_validate)


@router.put("/{id}/similar/{other_id}", dependencies=CONTRIBUTOR)
def set_similar_category(
    context: AppContext, id: PathId, other_id: PathId, link: Similarity
) -> SimilarOut:
    """Link two categories, both ways. It changes their distance, and no membership."""
    return SimilarOut.model_validate(
        similar_categories.set_similar(context, id, other_id, link.distance)
    )


@router.delete("/{id}/similar/{other_id}", status_code=204, dependencies=CONTRIBUTOR)
def delete_similar_category(context: AppContext, id: PathId, other_id: PathId) -> None:
    similar_categories.delete_similar(context, id, other_id)
