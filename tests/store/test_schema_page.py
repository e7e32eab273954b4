import re
import runpy

from sqlalchemy import text
from tests.conftest import REPOSITORY
from tests.support.sounds import add_directly, tone

GENERATOR = runpy.run_path(str(REPOSITORY / "docs" / "generate" / "schema.py"))


def test_the_page_is_current(module_context):
    with module_context.engine.connect() as connection:
        is_current = GENERATOR["PAGE"].read_text("utf-8") == GENERATOR["page"](connection)
    assert is_current, "Run python docs/generate/schema.py"


def test_every_table_and_view_has_a_comment(module_context):
    with module_context.engine.connect() as connection:
        relations = connection.execute(GENERATOR["RELATIONS"]).all()
    assert {"unit", "unit_data"} <= {relation.name for relation in relations}
    assert [relation.name for relation in relations if not relation.comment] == []


def test_the_examples_answer_as_described(module_context):
    for name, hertz, category in (("a.wav", 220, "violin"), ("b.wav", 440, "flute")):
        add_directly(module_context, name, tone(hertz, 1), "takes", "grain:length=0.25", [category])
    examples = re.findall(r"```sql\n(.*?)```", GENERATOR["PAGE"].read_text("utf-8"), re.S)
    with module_context.engine.connect() as connection:
        assert [connection.execute(text(example)).all() for example in examples] == [
            [("takes", 2, 8, 2)],
            [("a.wav",)],
            [("a.wav", 220), ("b.wav", 440)],
        ]
