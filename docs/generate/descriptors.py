"""Writes docs/descriptors.md from the declarations: `python docs/generate/descriptors.py`."""

from pathlib import Path

from caterpillar.analysis.characteristics import CHARACTERISTICS
from caterpillar.analysis.curves import FRAME_RATE, HOP, SAMPLE_RATE, WINDOW
from caterpillar.analysis.registry import DESCRIPTORS, Descriptor

PAGE = Path(__file__).parents[1] / "descriptors.md"
TEMPLATE = Path(__file__).with_name("descriptors.md.in")
RATE_TOLERANCE = 0.01
"""Of a curve's largest absolute value. The page states it, and a test holds the curves to it."""

_KINDS = {"curve": "curve", "static": "per unit", "unit": "per unit", "given": "given"}


def render() -> str:
    return TEMPLATE.read_text("utf-8").format(
        descriptors="\n\n".join(map(_group, dict.fromkeys(d.group for d in DESCRIPTORS.values()))),
        characteristics=_characteristics(),
        sample_rate=SAMPLE_RATE,
        window=f"{WINDOW} samples ({1000 * WINDOW / SAMPLE_RATE:.1f} ms)",
        hop=f"{HOP} samples ({1000 / FRAME_RATE:.1f} ms, {FRAME_RATE:.1f} frames a second)",
        frame_time=f"i × {HOP} / {SAMPLE_RATE}",  # noqa: RUF001
        tolerance=f"{RATE_TOLERANCE:.0%}",
    )


def _group(group: str) -> str:
    rows = [
        [f"`{d.name}`", d.unit, _kind(d), _gain(d), str(d.version), _meaning(d)]
        for d in DESCRIPTORS.values()
        if d.group == group
    ]
    header = ["Name", "Unit", "Kind", "Gain", "Version", "Meaning"]
    return f"### {group.capitalize()}\n\n{_table(header, rows)}"


def _kind(descriptor: Descriptor) -> str:
    facts = [_KINDS[descriptor.source]]
    if descriptor.datatype != "real":
        facts.append(descriptor.datatype)
    if descriptor.width > 1:
        facts.append(f"{descriptor.width} elements")
    if descriptor.is_on_demand:
        facts.append("on demand")
    if descriptor.nullable:
        facts.append("optional")
    return ", ".join(facts)


def _gain(descriptor: Descriptor) -> str:
    law = descriptor.gain_law
    return "" if law is None else "+ dB" if law == "dB" else f"power^{law:.2g}"


def _meaning(descriptor: Descriptor) -> str:
    names = [f"`{name}`" for name in descriptor.element_names]
    listed = ", ".join(names) if len(names) <= 12 else f"{names[0]} to {names[-1]}"
    return descriptor.description + (f" Elements: {listed}." if names else "")


def _characteristics() -> str:
    rows = [
        [f"`{c.name}`", f"`{c.thesis_name}`", _default(c.static_default), c.description]
        for c in CHARACTERISTICS.values()
    ]
    return _table(["Name", "In the thesis", "Static default", "Meaning"], rows)


def _default(value: float | str) -> str:
    return "the value" if isinstance(value, str) else f"{value:g}"


def _table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


if __name__ == "__main__":
    PAGE.write_text(render(), "utf-8")
