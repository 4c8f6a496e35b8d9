"""Line plots as SVG, one line for each column of a table."""

import math
from collections.abc import Callable
from html import escape

from measure import Table

WIDTH, HEIGHT = 760, 400
LEFT, RIGHT, TOP, BOTTOM = 80, 540, 40, 340
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = "#222222") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{escape(words)}</text>'


def value_axis(values: list[float]) -> tuple[list[float], Callable[[float], float]]:
    """The ticks, and the height of a value. The axis is logarithmic if the values span more than a factor of 20."""
    least, most = min(values), max(values)
    if least > 0 and most > 20 * least:
        low, high = math.floor(math.log10(least)), math.ceil(math.log10(most))
        ticks = [10.0**power for power in range(low, high + 1)]
        return ticks, lambda value: BOTTOM - (BOTTOM - TOP) * (math.log10(value) - low) / (high - low)
    most = most or 1
    unit = 10.0 ** math.floor(math.log10(most / 5))
    step = next(unit * factor for factor in (1, 2, 5, 10) if 6 * unit * factor >= most)
    ticks = [step * index for index in range(math.ceil(most / step) + 1)]
    return ticks, lambda value: BOTTOM - (BOTTOM - TOP) * value / ticks[-1]


def plot(title: str, across: str, columns: Table) -> str:
    """The table's rows stand at even distances along the axis that `across` names."""
    rows = list(dict.fromkeys(row for column in columns.values() for row in column))
    places = {row: LEFT + (RIGHT - LEFT) * (index + 0.5) / len(rows) for index, row in enumerate(rows)}
    ticks, height_of = value_axis([value for column in columns.values() for value in column.values()])
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" '
        f'font-size="12"><title>{escape(title)}</title><rect width="100%" height="100%" fill="white"/>',
        text(LEFT, 20, title, "start"),
        text((LEFT + RIGHT) / 2, BOTTOM + 44, across),
        *(text(x, BOTTOM + 20, row) for row, x in places.items()),
    ]
    for tick in ticks:
        parts.append(f'<path d="M{LEFT} {height_of(tick):.1f}H{RIGHT}" stroke="#dddddd"/>')
        parts.append(text(LEFT - 8, height_of(tick) + 4, f"{tick:,.10g}", "end"))
    for index, (name, column) in enumerate(columns.items()):
        colour = COLOURS[index % len(COLOURS)]
        points = [(f"{places[row]:.1f}", f"{height_of(value):.1f}") for row, value in column.items()]
        line = " ".join(",".join(point) for point in points)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts += [f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>' for x, y in points]
        parts.append(text(RIGHT + 12, TOP + 10 + 20 * index, name, "start", colour))
    return "\n".join([*parts, "</svg>\n"])
