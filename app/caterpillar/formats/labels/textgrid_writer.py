"""Writes Praat TextGrids in the long text form."""

from collections.abc import Iterator, Mapping, Sequence

from caterpillar.formats.labels.label import Label


def write_textgrid(tiers: Mapping[str, Sequence[Label]]) -> bytes:
    """An interval tier for each name. Where labels overlap, the later one starts later."""
    end = max(label.end for labels in tiers.values() for label in labels)
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *_span(0, end, 0)]
    lines += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, (name, labels) in enumerate(tiers.items(), 1):
        intervals = list(_without_gaps(labels, end))
        lines += [f"    item [{number}]:", '        class = "IntervalTier"']
        lines += [f"        name = {_quoted(name)}", *_span(0, end, 2)]
        lines.append(f"        intervals: size = {len(intervals)}")
        for index, label in enumerate(intervals, 1):
            lines += [f"        intervals [{index}]:", *_span(label.start, label.end, 3)]
            lines.append(f"            text = {_quoted(label.text)}")
    return "\n".join([*lines, ""]).encode()


def _without_gaps(labels: Sequence[Label], end: float) -> Iterator[Label]:
    reached = 0.0
    for label in sorted(labels, key=lambda label: label.start):
        if label.start > reached:
            yield Label(reached, label.start, "")
            reached = label.start
        if label.end > reached:
            yield Label(reached, label.end, label.text)
            reached = label.end
    if end > reached:
        yield Label(reached, end, "")


def _span(start: float, end: float, depth: int) -> list[str]:
    return [f"{'    ' * depth}xmin = {start:.6f}", f"{'    ' * depth}xmax = {end:.6f}"]


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
