"""The manual's links lead somewhere, and its commands and options exist."""

import re
import shlex
from pathlib import Path

import typer

from caterpillar.cli.main import app

README = Path(__file__).parents[1] / "README.md"
PAGES = [README, *sorted((README.parent / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_page_is_in_the_readme():
    assert [
        page.name for page in PAGES[1:] if f"(docs/{page.name})" not in README.read_text()
    ] == []


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            goal = page.parent / file if file else page
            if not goal.exists() or (anchor and anchor not in anchors(goal)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []


def unknown_words(root, line):
    command, words = root, shlex.split(line, comments=True)
    while words and hasattr(command, "commands") and not words[0].startswith("-"):
        if words[0] not in command.commands:
            return words[:1]
        command = command.commands[words.pop(0)]
    known = {name for each in command.params for name in (*each.opts, *each.secondary_opts)}
    options = (word.strip("[].") for word in words if word.lstrip("[").startswith("--"))
    return sorted(set(options) - known - {"--help"})


def test_commands_and_their_options_exist():
    root = typer.main.get_command(app)
    shown = [
        (page.name, line)
        for page in PAGES
        for line in re.findall(
            r"(?:^|`)caterpillar ([^`\n]+)", page.read_text().replace("\\\n", ""), re.M
        )
    ]
    assert len(shown) > 100
    assert [(*each, wrong) for each in shown if (wrong := unknown_words(root, each[1]))] == []
