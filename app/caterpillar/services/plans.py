"""A recipe, checked against what the database holds."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from sqlalchemy import Connection

from caterpillar.analysis.segmentation import MODES, parse_segmentation
from caterpillar.errors import InvalidInputError
from caterpillar.selection.costs import TargetCost, target_cost
from caterpillar.selection.features import Feature
from caterpillar.selection.filters import Filter, parse_filter
from caterpillar.selection.join_terms import JoinModel, join_model
from caterpillar.selection.recipe import JoinOptions, Recipe
from caterpillar.selection.target_vocabulary import Vocabulary
from caterpillar.selection.written import Wishes
from caterpillar.services.names import class_name
from caterpillar.services.sequences.joining import ModelTerm
from caterpillar.store import choosable, sounds, targets, trained_models
from caterpillar.store.catalogue import Catalogue, load_catalogue
from caterpillar.store.scope import NO_REPRESENTANTS, Scope, corpus_scope
from caterpillar.store.units import count_in_scope

MOST_UNIT_FILTERS = 1000
LAYER_DESCRIPTORS = ("mel_spectrum", "energy", "mfcc")


@dataclass(frozen=True)
class Plan:
    recipe: Recipe
    catalogue: Catalogue
    vocabulary: Vocabulary
    corpus: Scope
    scope: Scope
    """The corpus, narrowed by the recipe's unit types and filters."""
    cost: TargetCost
    joins: JoinModel
    regions: Wishes
    unit_filters: Sequence[Filter]
    """Those of single target units, and those of penalties."""
    middle_joins: JoinModel
    """Those between the halves of a target unit."""
    bridges: Scope
    """The units that may lead from one target unit's closing half into the next."""
    model_term: ModelTerm | None = None

    def feature(self, descriptor: str) -> Feature:
        return Feature(self.catalogue.descriptors[descriptor])

    @property
    def features(self) -> list[Feature]:
        """The pool's columns of numbers."""
        data = [feature for term in self.cost.class_terms for feature in term.data_features]
        return list(dict.fromkeys([*self.cost.features, *self.features_after_preselection, *data]))

    @property
    def features_after_preselection(self) -> list[Feature]:
        layered = map(self.feature, LAYER_DESCRIPTORS if self.recipe.layers.count > 1 else ())
        return [*self.joins.features, *self.middle_joins.features, *layered]

    @property
    def spreads(self) -> dict[Feature, float]:
        """Those that the recipe gives in place of the corpus's."""
        return {
            subject: distance.spread
            for name, distance in self.recipe.distances.items()
            if distance.spread and isinstance(subject := self.vocabulary.subject(name), Feature)
        }

    @property
    def filtered_features(self) -> list[Feature]:
        return replace(self.scope, filters=(*self.scope.filters, *self.unit_filters)).features


def check_recipe(
    connection: Connection, recipe: Recipe, given: Iterable[str] = (), filters: Iterable[str] = ()
) -> Plan:
    """Raises for every name that does not exist. It reads no units, so it is quick.

    `given` and `filters` are the features and the filters that a written target names.
    """
    if recipe.corpus is None:
        raise InvalidInputError(
            "No corpus is named.", fix="Give corpus in the request or in the recipe."
        )
    for name in (recipe.join.model, recipe.target.gap_model):
        if name is not None:
            trained_models.find_model(connection, class_name(name, "model"))
    if recipe.output.into_sound is not None:
        sounds.get_sound(connection, recipe.output.into_sound)
    return check_settings(connection, recipe, given, filters)


def check_settings(
    connection: Connection, recipe: Recipe, given: Iterable[str] = (), filters: Iterable[str] = ()
) -> Plan:
    """As `check_recipe`, but the recipe need not name a corpus."""
    for segmentation in filter(None, (recipe.segment, recipe.target.segment)):
        if MODES[parse_segmentation(segmentation).mode].cut is None:
            raise InvalidInputError(
                f"A recipe cannot cut by '{segmentation}', which needs a file beside the sound.",
                fix="Add the sounds that way, and name unit_types instead.",
            )
    catalogue = load_catalogue(connection)
    vocabulary = Vocabulary(catalogue.descriptors, targets.category_names(connection))
    regions = Wishes([vocabulary.checked_region(r) for r in recipe.target.regions], vocabulary)
    cost = target_cost(recipe, vocabulary, [*given, *regions.names])
    penalised = [text for conditions, _ in cost.penalties for text in conditions]
    texts = sorted({*filters, *regions.filters, *penalised})
    if len(texts) > MOST_UNIT_FILTERS:
        raise InvalidInputError(
            f"The target's units have {len(texts)} different filters.",
            allowed={"most": MOST_UNIT_FILTERS},
            fix="Give values instead, which the target cost follows.",
        )
    if recipe.search.within not in (None, *(term.name for term in cost.class_terms)):
        raise InvalidInputError(
            f"search.within is '{recipe.search.within}', which is no text feature with a weight.",
            allowed=[term.name for term in cost.class_terms],
            fix="Give it a weight, or set search.within to null.",
        )
    named = Scope() if recipe.corpus is None else corpus_scope(connection, recipe.corpus)
    corpus = named.narrowed(NO_REPRESENTANTS)
    general = [parse_filter(item, catalogue.descriptors) for item in recipe.filters]
    halves = recipe.halves
    middle = JoinOptions(
        weight=recipe.join.weight, penalty=halves.penalty, features=halves.features
    )
    bridging = [parse_filter(item, catalogue.descriptors) for item in halves.bridge_filters]
    return Plan(
        recipe,
        catalogue,
        vocabulary,
        corpus,
        corpus.filtered(connection, general),
        cost,
        join_model(recipe.join, catalogue.descriptors),
        regions,
        [parse_filter(item, catalogue.descriptors) for item in texts],
        join_model(middle, catalogue.descriptors),
        Scope().of_types([halves.bridge_type or ""]).filtered(connection, bridging),
    )


def with_unit_types(connection: Connection, plan: Plan) -> Plan:
    halves, preferred = plan.recipe.halves, choosable.PREFERRED_TYPES
    if types := plan.recipe.unit_types:
        # A bridge is played as its two halves.
        types = [halves.type if halves.type and t == halves.bridge_type else t for t in types]
        return replace(plan, scope=plan.scope.of_types(types))
    if halves.type:
        preferred = (halves.type, *sorted(preferred, key=lambda type_: type_ == "grain"))
    return replace(plan, scope=choosable.one_cut_per_sound(connection, plan.scope, preferred))


def explain_empty(connection: Connection, plan: Plan) -> InvalidInputError:
    """Why no unit is left to choose from."""
    types = choosable.unit_types_in(connection, plan.corpus)
    if not types:
        return InvalidInputError(
            f"The corpus '{plan.recipe.corpus}' has no units.",
            received=plan.recipe.corpus,
            fix="Add sounds to it, or wait until they are analysed.",
        )

    def count_after(number: int) -> int:
        scope = replace(plan.scope, filters=plan.scope.filters[:number])
        return count_in_scope(connection, plan.catalogue, scope)

    if not count_after(0):
        return InvalidInputError(
            f"The corpus '{plan.recipe.corpus}' has no units of the recipe's types.",
            received=plan.recipe.unit_types or plan.recipe.segment,
            allowed=types,
        )
    return explain_filters("The filters", plan.recipe.filters, count_after)


def explain_filters(
    subject: str, filters: Sequence[str], count_after: Callable[[int], int]
) -> InvalidInputError:
    """`count_after(n)` is the number of units that pass the first n filters."""
    counts = [count_after(number) for number in range(len(filters) + 1)]
    removals = [
        f"'{item}' removed {before - after}"
        for item, before, after in zip(filters, counts, counts[1:], strict=False)
    ]
    return InvalidInputError(
        f"{subject} leave none of the {counts[0]} units: {', '.join(removals)}.",
        received=list(filters),
        fix="Loosen or drop a filter.",
    )
