"""A kept pool must always hold what a new one would."""

import numpy as np
import pytest
from sqlalchemy import text
from tests.support.sounds import add_directly, glide, noise, tone

from caterpillar.selection.presets import PRESETS
from caterpillar.selection.recipe_changes import lay_over
from caterpillar.selection.units import Spans, TargetUnits
from caterpillar.services.selection import make_plan, open_chooser
from caterpillar.store import kept_pools
from caterpillar.store.pool import read_pool_units
from caterpillar.store.pool_facts import all_ranks
from caterpillar.store.preselection import Excluded, Preselector

DENSE = "grain:length=0.046,hop=0.005"


def opened(context, **changes):
    recipe = lay_over(PRESETS["mosaic"].recipe, {"corpus": "corpus", **changes})
    return open_chooser(context, make_plan(context, recipe))


def execute(context, statement):
    with context.engine.begin() as connection:
        result = connection.execute(text(statement))
        return result.scalars().all() if result.returns_rows else None


def contents(context, **changes):
    with opened(context, **changes) as chooser:
        units = read_pool_units(chooser.connection, chooser.pool, all_ranks(chooser.connection))
        table = np.nan_to_num(np.hstack(list(units.values.values())), nan=-999)
        return units.ids.tolist(), table.tolist(), units.natural_pairs.tolist(), chooser.pool.scales


def schemas(context):
    query = f"SELECT nspname FROM pg_namespace WHERE nspname ~ '^{kept_pools.SCHEMA_PREFIX}'"
    return execute(context, query)


def test_a_pool_follows_every_kind_of_change(context):
    add_directly(context, "one", glide(100, 1000), "corpus", None, ["violin"])
    add_directly(context, "two", noise())
    add_directly(context, "three", tone(300))
    recipe = {"filters": ["sound!=hidden", "category!=flute"], "weights": {"f0.std": 1, "mfcc": 1}}
    of_two = (
        "(SELECT id FROM unit WHERE base_file_id IN (SELECT id FROM sound_file WHERE name = 'two'))"
    )
    changes = [
        lambda: add_directly(context, "four", glide(900, 200)),
        lambda: add_directly(context, "three", tone(300), "corpus", "grain:length=0.1"),
        lambda: add_directly(context, "four", glide(900, 200), "corpus", None, ["flute"]),
        lambda: execute(
            context, f"UPDATE unit_summary SET packed[1] = 7 WHERE unit_id IN {of_two}"
        ),
        lambda: execute(context, f"DELETE FROM next_unit WHERE previous_id IN {of_two}"),
        lambda: execute(context, "UPDATE base_file SET name = 'hidden' WHERE name = 'two'"),
        lambda: execute(context, "DELETE FROM base_file WHERE name = 'one' AND kind = 'sound'"),
    ]
    before = contents(context, **recipe)
    for change in changes:
        name = schemas(context)
        change()
        kept = contents(context, **recipe)
        assert kept != before
        assert schemas(context) == name
        execute(context, "DELETE FROM kept_pool")
        before = contents(context, **recipe)
        assert kept == before


def test_a_change_that_commits_late_is_noticed(context):
    add_directly(context, "one", tone(300))
    with context.engine.begin() as slow:
        slow.execute(text("DELETE FROM unit WHERE type = 'grain' AND start_time > 0.1"))
        assert len(contents(context)[0]) == 11
    assert len(contents(context)[0]) == 3


def test_few_pools_are_kept_and_one_in_use_stays(context, monkeypatch):
    monkeypatch.setattr(kept_pools, "MOST_POOLS", 2)
    add_directly(context, "one", tone(300))
    with opened(context) as chooser:
        for limit in range(1, 5):
            contents(context, filters=[f"start<{limit}"])
        assert len(schemas(context)) == 3
        assert len(all_ranks(chooser.connection)) == 11
    contents(context, filters=["start<9"])
    assert len(schemas(context)) == 2


def test_the_index_finds_nearly_all_at_the_exact_costs_whatever_has_changed(context):
    for seed in range(3):
        sound = glide(100 + 200 * seed, 3000, 6) + noise(6, seed=seed) * np.geomspace(
            1e-3, 1, 264600
        )
        add_directly(context, f"{seed}", sound, "corpus", DENSE)

    def best(mode, **changes):
        with opened(context, search={"preselection": mode}, **changes) as chooser:
            ranks = all_ranks(chooser.connection)[5::97]
            like = read_pool_units(chooser.connection, chooser.pool, ranks)
            target = TargetUnits(Spans.of_one_voice(like.starts, like.ends), like.values)
            search = Preselector(chooser.connection, chooser.pool, chooser.plan.cost, target)
            assert search.is_exact == (mode == "exact")
            found = search.best(40, Excluded(ranks.tolist()))
            return dict(
                zip(zip(found.positions, found.ranks, strict=True), found.costs, strict=True)
            )

    def check(**changes):
        exact, indexed = best("exact", **changes), best("indexed", **changes)
        shared = sorted(exact.keys() & indexed.keys())
        assert len(indexed) == len(exact)
        assert len(shared) >= 0.95 * len(exact)
        assert [indexed[key] for key in shared] == pytest.approx(
            [exact[key] for key in shared], abs=1e-4
        )

    check()
    names = schemas(context)
    check(weights=PRESETS["mosaic"].recipe["weights"] | {"f0": 5, "mfcc": 0.05})
    add_directly(context, "more", tone(60, 3), "corpus", DENSE)
    check()
    assert schemas(context) == names
    check(filters=["start<0.3"])
