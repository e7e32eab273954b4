from sqlalchemy import text
from tests.support.sounds import add_directly, glide


def test_the_planner_knows_of_a_single_sound_with_many_units(context):
    add_directly(context, "one", glide(100, 1000), "corpus", "grain:length=0.046,hop=0.005")
    with context.engine.connect() as connection:
        known = set(connection.scalars(text("SELECT tablename || '.' || attname FROM pg_stats")))
    assert {"unit_summary.unit_id", "base_file.kind"} <= known
