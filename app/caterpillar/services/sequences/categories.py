"""A model's classes of symbols, and their hierarchy stored as categories."""

from collections import defaultdict
from dataclasses import dataclass

from caterpillar.errors import ConflictError, InvalidInputError
from caterpillar.sequence.mutual_information import class_tree, leaves
from caterpillar.sequence.ngram_model import NgramModel
from caterpillar.services import names
from caterpillar.services.context import Context
from caterpillar.services.sequences.material import as_lines, corpus_lines, units_of_corpus
from caterpillar.store import classes, loading, membership

USUAL_CLASSES = 8
_LONGEST_DESCRIPTION = 1000


@dataclass(frozen=True)
class SymbolClass:
    path: list[int]
    symbols: list[str]
    is_leaf: bool


@dataclass(frozen=True)
class Category(SymbolClass):
    id: int
    name: str
    unit_count: int


def symbol_classes(model: NgramModel, count: int | None) -> list[SymbolClass]:
    """Each class before those below it."""
    if not model.merges:
        raise InvalidInputError(
            f"Classes need two symbols that occur {model.settings.min_count} times or more.",
            fix="Lower min_count.",
        )
    tree = class_tree(model.merges, count or model.settings.classes or USUAL_CLASSES)
    ends = leaves(tree)
    return [SymbolClass(list(way), model.decoded(tree[way]), way in ends) for way in tree]


def store_categories(
    context: Context, model: NgramModel, count: int | None, name: str, corpus: str
) -> list[Category]:
    """`name`, with `name.1`, `name.1.2` and so on below it. The corpus's units join the leaves."""
    found, unit_ids = symbol_classes(model, count), defaultdict[str, list[int]](list)
    titles = [names.class_name(".".join([name, *map(str, c.path)]), "category") for c in found]
    played = corpus_lines(
        context, units_of_corpus(context, corpus), model.alphabet, model.unit_type
    )
    for line in as_lines(model.alphabet, played):
        for symbol, event in zip(line.symbols, line.events, strict=True):
            unit_ids[symbol] += event.origins[:1]
    with context.engine.begin() as connection:
        classes.lock_hierarchy(connection, shared=False)
        if taken := [t for t in titles if classes.id_of(connection, "category", t) is not None]:
            raise ConflictError(
                f"There is already a category named '{taken[0]}'.",
                fix="Choose another name, or delete it with its descendants.",
            )
        membership.lock_files_of(connection, [i for ids in unit_ids.values() for i in ids])
        loading.prepare_for_loading(connection)
        ids: dict[tuple[int, ...], int] = {}
        stored = []
        for item, title in zip(found, titles, strict=True):
            way = tuple(item.path)
            ids[way] = membership.find_or_insert_class(connection, title, "category")
            listed = " ".join(item.symbols)[:_LONGEST_DESCRIPTION]
            classes.update_class(connection, ids[way], title, f"{model.alphabet.name}: {listed}")
            classes.set_parents(connection, ids[way], [ids[way[:-1]]] if way else [])
            members = [unit_id for symbol in item.symbols for unit_id in unit_ids[symbol]]
            if item.is_leaf:
                membership.put_units_in(connection, ids[way], members)
            stored.append(Category(**vars(item), id=ids[way], name=title, unit_count=len(members)))
    return stored
