import json
import re
import runpy

import pytest
from tests.conftest import REPOSITORY

from caterpillar.selection.presets import PRESETS
from caterpillar.selection.recipe_changes import lay_over

GENERATOR = runpy.run_path(str(REPOSITORY / "docs" / "generate" / "recipes.py"))


def test_the_page_is_current():
    is_current = GENERATOR["PAGE"].read_text("utf-8") == GENERATOR["page"]()
    assert is_current, "Run python docs/generate/recipes.py"


@pytest.mark.parametrize("name", PRESETS)
def test_the_examples_can_be_laid_over_any_preset(name):
    examples = re.findall(r"```json\n(.*?)```", GENERATOR["page"](), re.S)
    assert examples
    for example in examples:
        assert lay_over(PRESETS[name].recipe, json.loads(example)) != lay_over(
            PRESETS[name].recipe, {}
        )
