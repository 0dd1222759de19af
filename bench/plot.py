"""Time against size, on logarithmic axes, as SVG."""

import math
from pathlib import Path

# By store and then by family, sizes with their seconds.
Series = dict[str, dict[str, list[tuple[int, float]]]]

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#7f7f7f"]
PANEL, HEIGHT, LEFT, TOP, GAP = 330, 260, 64, 36, 36


def _text(x: float, y: float, text: str, anchor: str = "middle", colour: str = "#222") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}">{text}</text>'


def write(series: Series, file: Path) -> None:
    points = [point for families in series.values() for line in families.values() for point in line]
    sizes, times = (
        range(math.floor(math.log10(min(values)) + 1e-9), math.ceil(math.log10(max(values)) - 1e-9) + 1)
        for values in zip(*points, strict=True)
    )

    def x_of(panel: int, size: float) -> float:
        return LEFT + panel * (PANEL + GAP) + PANEL * (math.log10(size) - sizes[0]) / (len(sizes) - 1)

    def y_of(seconds: float) -> float:
        return TOP + HEIGHT * (times[-1] - math.log10(seconds)) / (len(times) - 1)

    parts = [_text(LEFT - 8, y_of(10**power) + 4, f"{10**power:g} s", "end") for power in times]
    for panel, (store, families) in enumerate(series.items()):
        left = x_of(panel, 10 ** sizes[0])
        parts.append(_text(left + PANEL / 2, TOP - 14, store))
        parts += [f'<path d="M{left:.0f} {y_of(10**power):.0f}h{PANEL}" stroke="#ddd"/>' for power in times]
        for power in sizes:
            parts.append(f'<path d="M{x_of(panel, 10**power):.0f} {TOP}v{HEIGHT}" stroke="#ddd"/>')
            parts.append(
                _text(x_of(panel, 10**power), TOP + HEIGHT + 18, f'10<tspan dy="-5" font-size="9">{power}</tspan>')
            )
        parts.append(_text(left + PANEL / 2, TOP + HEIGHT + 38, "size"))
        for place, (colour, (family, line)) in enumerate(zip(COLOURS, families.items(), strict=False)):
            corners = [(f"{x_of(panel, size):.0f}", f"{y_of(seconds):.0f}") for size, seconds in line]
            path = " ".join(map(",".join, corners))
            parts.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>')
            parts += [f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>' for x, y in corners]
            parts.append(_text(left + PANEL - 8, TOP + HEIGHT - 76 + 16 * place, family, "end", colour))
    size = f'width="{LEFT + len(series) * (PANEL + GAP)}" height="{TOP + HEIGHT + 50}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    file.write_text("\n".join([head, f'<rect {size} fill="white"/>', *parts, "</svg>\n"]))
