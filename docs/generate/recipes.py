"""Writes docs/recipes.md from the recipe's models: `python docs/generate/recipes.py`."""

import json
from pathlib import Path

from caterpillar.selection.recipe import Recipe, Section

HERE = Path(__file__).parent
PAGE = HERE.parent / "recipes.md"


def rows(model, prefix=""):
    for name, field in model.model_fields.items():
        if isinstance(field.default, Section):
            yield from rows(type(field.default), f"{name}.")
        else:
            default = field.get_default(call_default_factory=True)
            shown = "" if default in (None, [], {}) else f"`{json.dumps(default)}`"
            yield f"| `{prefix}{name}` | {shown} | {' '.join(field.description.split())} |"


def page():
    template = (HERE / "recipes.md.in").read_text()
    return template.replace("{{settings}}", "\n".join(rows(Recipe)))


if __name__ == "__main__":
    PAGE.write_text(page())
