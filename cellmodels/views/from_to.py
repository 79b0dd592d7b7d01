"""The from-to chart: a square for each flow from the row's machine to the column's, cell by cell."""

import math
from collections.abc import Iterator

from cellmodels.views import FromTo, svg
from cellmodels.views.wording import cell_title, figure, shortened

SIDE, LONGEST_NAME, MOST_FLOWS = 900, 34, 1500
#: In rows any closer, names are left to the tips.
LEGIBLE = 7


def draw_from_to(chart: FromTo) -> str:
    names = [name for cell in chart.cells for name in cell.machines]
    pitch = min(40.0 if len(names) < 13 else 22.0, SIDE / max(len(names), 1))
    font = min(11.0, pitch)
    labels = [shortened(name, LONGEST_NAME) for name in names] if pitch >= LEGIBLE else []
    margin = 10 + 0.9 * font * svg.LETTER * max(map(len, labels), default=0)
    side = pitch * len(names)
    body = list(_cells(chart, pitch, side))
    for index, label in enumerate(labels):
        middle = (index + 0.5) * pitch
        body.append(svg.text(-6, middle, label, "end", font_size=font))
        body.append(svg.text(6, middle, label, font_size=font, transform="rotate(-90)"))
    drawn = sorted(chart.trips, key=chart.trips.__getitem__)[-MOST_FLOWS:]
    largest = chart.trips[drawn[-1]] if drawn else 0
    for way in drawn:
        tip = f"{names[way[0]]} → {names[way[1]]}: {figure(chart.trips[way], 4)} trips"
        crossing = chart.crossing.get(way, 0)
        for trips, colour in (
            (chart.trips[way] * (crossing < chart.trips[way]), svg.BLUE),
            (crossing, svg.VERMILION),
        ):
            if trips:
                size = max(2.0, (pitch - 1) * math.sqrt(trips / largest))
                y, x = ((index + 0.5) * pitch - size / 2 for index in way)
                body.append(svg.box(x, y, size, size, tip, fill=colour))
    left, top = svg.MARGIN + margin, svg.HEADER + margin
    plan = svg.element("g", "".join(body), transform=f"translate({left:.1f} {top:.1f})")
    remark = chart.remark
    if len(drawn) < len(chart.trips):
        remark += f"; the {len(drawn):,} largest of {len(chart.trips):,} flows are drawn"
    key = [(svg.swatch(svg.BLUE), "within a cell"), (svg.swatch(svg.VERMILION), "between cells")]
    key += [("", f"Area is in proportion to trips; the largest is {figure(largest, 4)}")] * bool(drawn)
    return svg.picture(
        "Flow from the row's machine to the column's", remark, [plan], left + side + 70, top + side + 6, key
    )


def _cells(chart: FromTo, pitch: float, side: float) -> Iterator[str]:
    """A block on the diagonal for each, and faint rows and columns to lead the eye."""
    for index in range(1, round(side / pitch) if pitch >= LEGIBLE else 0):
        yield svg.element(
            "path", d=f"M0 {index * pitch:.1f}h{side:.1f}M{index * pitch:.1f} 0v{side:.1f}", stroke="#eef1f4"
        )
    start = 0.0
    for cell in chart.cells:
        size = len(cell.machines) * pitch
        yield svg.box(0, start, side, size, fill="none", stroke="#c3cad3")
        yield svg.box(start, 0, size, side, fill="none", stroke="#c3cad3")
        yield svg.box(start, start, size, size, cell_title(cell.name), fill=svg.WASH, stroke=svg.MUTED)
        if size >= 11:
            yield svg.text(side + 6, start + size / 2, cell_title(cell.name), fill=svg.MUTED)
        start += size
