from typing import Annotated

from fastapi import Query

from caterpillar.api.class_routes import class_router
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR
from caterpillar.api.schemas.classes import CorpusDeletionQuery, Deleted
from caterpillar.api.schemas.common import PathId
from caterpillar.services import classes

router = class_router("corpus", "corpora")


@router.delete("/{id}", dependencies=CONTRIBUTOR)
def delete_corpus(
    context: AppContext, id: PathId, query: Annotated[CorpusDeletionQuery, Query()]
) -> Deleted:
    """Its sounds and their units stay, unless `sounds` is set."""
    return Deleted.model_validate(classes.delete_class(context, "corpus", id, **query.model_dump()))
