from typing import Annotated

from fastapi import APIRouter, Query

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import CONTRIBUTOR, READER
from caterpillar.api.schemas import sequences as shapes
from caterpillar.api.schemas.common import Page
from caterpillar.sequence.gap_model import Pruning
from caterpillar.services.sequences import categories, gaps, questions
from caterpillar.services.sequences.subjects import Subject, model_of
from caterpillar.speech.phones import SILENCE

router = APIRouter(prefix="/sequences", tags=["sequences"])


@router.get("/statistics", dependencies=READER)
def get_sequence_statistics(
    context: AppContext, query: Annotated[shapes.SubjectQuery, Query()]
) -> shapes.SequenceStatistics:
    """Counts by order, the Zipf fit and held-out perplexity, of a model or a corpus."""
    found = questions.overview(model_of(context, query.subject()), query.limit)
    return shapes.SequenceStatistics.model_validate(found)


@router.get("/frequency", dependencies=READER)
def get_sequence_frequency(
    context: AppContext, query: Annotated[shapes.FrequencyQuery, Query()]
) -> shapes.FrequencyOut:
    """How often a run of symbols occurs, and what follows it."""
    found = questions.frequency(model_of(context, query.subject()), query.symbols, query.limit)
    return shapes.FrequencyOut.model_validate(found)


@router.get("/comparison", dependencies=READER)
def compare_sequences(
    context: AppContext, query: Annotated[shapes.ComparisonQuery, Query()]
) -> shapes.ComparisonOut:
    """How well another corpus is predicted, and where the two histograms differ."""
    model = model_of(context, query.subject())
    found = questions.compare_with(context, model, query.other, query.limit)
    return shapes.ComparisonOut.model_validate(found)


@router.get("/coverage", dependencies=READER)
def get_coverage(
    context: AppContext, query: Annotated[shapes.CoverageQuery, Query()]
) -> shapes.CoverageOut:
    """The transitions of a target that are lacking. `order` is 2 unless it is given."""
    model, order = model_of(context, query.subject()), query.order or 2
    found = questions.coverage_of(
        context, model, query.target_id, query.segment, order, query.limit
    )
    return shapes.CoverageOut.model_validate(found)


@router.get("/classes", dependencies=READER)
def list_symbol_classes(
    context: AppContext, query: Annotated[shapes.ClassesQuery, Query()]
) -> Page[shapes.SymbolClassOut]:
    """A hierarchy of symbols that have like neighbours, by maximum mutual information."""
    model = model_of(context, query.subject()).with_settings(min_count=query.min_count)
    found = categories.symbol_classes(model, query.count)
    return Page(items=list(map(shapes.SymbolClassOut.model_validate, found)), next_cursor=None)


@router.post("/categories", status_code=201, dependencies=CONTRIBUTOR)
def store_symbol_classes(
    context: AppContext, request: shapes.CategoriesRequest
) -> Page[shapes.SymbolCategoryOut]:
    """Store that hierarchy as categories, and put a corpus's units into them."""
    counted = request.corpus if request.model is None else None
    model = model_of(context, Subject(request.model, counted, request.symbol))
    model = model.with_settings(min_count=request.min_count)
    made = categories.store_categories(context, model, request.count, request.name, request.corpus)
    return Page(items=list(map(shapes.SymbolCategoryOut.model_validate, made)), next_cursor=None)


@router.get("/completion", dependencies=READER)
def complete_sequence(
    context: AppContext, query: Annotated[shapes.CompletionQuery, Query()]
) -> shapes.CompletionOut:
    """Ranked candidates for each `?`, from the symbols on both sides."""
    model = model_of(context, query.subject(), gaps.FILLING_ORDER)
    found = gaps.complete(model, query.symbols, query.variant, query.hidden, query.limit)
    return shapes.CompletionOut.model_validate(found)


@router.get("/trials", dependencies=READER)
def count_gap_trials(
    context: AppContext, query: Annotated[shapes.TrialsQuery, Query()]
) -> shapes.TrialsOut:
    """How many guesses each variant of gap prediction needs on held-out lines."""
    pruning = Pruning(query.min_probability, query.pair_share, [SILENCE] * query.stop_at_silence)
    model = model_of(context, query.subject())
    found = gaps.gap_trials(context, model, query.hidden, pruning, query.other)
    return shapes.TrialsOut.model_validate(found)
