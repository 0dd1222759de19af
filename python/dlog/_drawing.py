"""Tables and trees, as text and as HTML for notebooks. All text goes into HTML by `escaped`."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from ._terms import Name

MAX_ROWS = 30
MAX_LINES = 2000
# Browsers flatten what is nested far more deeply.
MAX_DEPTH = 100


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def escaped(text: object) -> str:
    return html.escape(printable(str(text)))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def shown(name: str, labels: dict[Name, str]) -> str:
    """Its label with its local name after it, or just that."""
    local, label = Name(name).local, labels.get(Name(name))
    return f"{label} ({local})" if label and label != local else local


def page(body: str, complete: bool, warnings: Sequence[str]) -> str:
    reasons = "".join(f"<li>{escaped(warning)}</li>" for warning in warnings)
    doubt = "" if complete else f"<p><strong>This may be incomplete:</strong></p><ul>{reasons}</ul>"
    # Without these classes, Jupyter would typeset what stands between two dollar signs.
    return f'<div class="dlog tex2jax_ignore mathjax_ignore">{body}{doubt}</div>'


def paragraph(text: str) -> str:
    return f"<p>{escaped(text)}</p>"


def items(title: str, texts: Sequence[str]) -> str:
    listed = "".join(f'<li style="white-space:pre-wrap">{escaped(text)}</li>' for text in texts)
    return f"{paragraph(title)}<ul>{listed}</ul>" if texts else ""


def table(headings: Sequence[str], rows: Sequence[Sequence[object]], labels: dict[Name, str]) -> str:
    """Of the first rows."""
    rows = rows[:MAX_ROWS]
    names = {cell for row in rows for cell in row if isinstance(cell, Name)}
    is_crowded = len({name.local for name in names}) < len(names)

    def cell(value: object) -> str:
        text, title = "" if value is None else value, ""
        if isinstance(value, Name):
            text, title = value if is_crowded else shown(value, labels), f' title="{escaped(value)}"'
        return f'<td style="text-align:left;white-space:pre-wrap"{title}>{escaped(text)}</td>'

    head = "".join(f'<th style="text-align:left">{escaped(heading)}</th>' for heading in headings)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


class Line(NamedTuple):
    """A node of a tree. Its children follow it, one deeper."""

    depth: int
    text: str
    note: str = ""


def tree_text(lines: Iterable[Line]) -> str:
    return "\n".join(printable("  " * depth + text + (f"  [{note}]" if note else "")) for depth, text, note in lines)


def tree(lines: Iterable[Line], open_depth: int) -> str:
    """The nodes at `open_depth` and below are folded."""
    first = [line._replace(depth=min(line.depth, MAX_DEPTH)) for line in islice(lines, MAX_LINES + 1)]
    more, first = first[MAX_LINES:], first[:MAX_LINES]
    parts = []
    for (depth, text, note), next_depth in zip(first, [*(line.depth for line in first[1:]), 0], strict=False):
        label = f'<span style="white-space:pre-wrap">{escaped(text)}</span>'
        label += f' <span style="opacity:0.65">[{escaped(note)}]</span>' if note else ""
        if next_depth > depth:
            parts.append(f'<details{" open" * (depth < open_depth)}><summary style="display:list-item">{label}')
            parts.append('</summary><div style="margin-left:1.2em">')
        else:
            parts.append(f'<div style="margin-left:1em">{label}</div>' + "</div></details>" * (depth - next_depth))
    return "".join(parts) + (paragraph(f"These are the first {MAX_LINES:,} lines; print shows all.") if more else "")
