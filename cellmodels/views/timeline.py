"""The periods side by side: a row for each machine, with its cell in each period."""

from itertools import groupby

from cellmodels.views import Timeline, svg
from cellmodels.views.wording import counted, shortened

WIDEST, MOST_ROWS = 1000, 200


def draw_timeline(timeline: Timeline) -> str:
    moving = [row for row in timeline.rows if len(set(row[1])) > 1]
    rows = timeline.rows if len(timeline.rows) <= MOST_ROWS else moving[:MOST_ROWS]
    pitch, width = 19 if len(rows) <= 50 else 13, max(16.0, min(84.0, WIDEST / len(timeline.periods)))
    names = [shortened(name, 34) for name, _ in (*rows, *timeline.footers)]
    left = svg.MARGIN + 10 + 10 * svg.LETTER * max(map(len, names), default=0)
    titles = [shortened(period, 13) for period in timeline.periods]
    longest = 11 * svg.LETTER * max(map(len, titles))
    top = svg.HEADER + (14 if longest <= width + 2 else longest)
    body = []
    for column, title in enumerate(titles):
        x = left + (column + 0.5) * width
        if longest <= width + 2:
            body.append(svg.text(x, top - 12, title, "middle", font_weight=600))
        else:
            body.append(svg.text(6 - top, x, title, font_weight=600, transform="rotate(-90)"))
    for row, (name, cells) in enumerate(rows):
        y, column = top + (row + 0.5) * pitch, 0
        body.append(svg.text(left - 8, y, names[row], "end"))
        for cell, stay in groupby(cells):
            x, length = left + column * width, len(list(stay))
            tip = f"{name}: cell {cell} from {timeline.periods[column]}"
            fill, edge = svg.TINTS[(cell - 1) % len(svg.TINTS)]
            body.append(svg.box(x, y - pitch / 2 + 1, length * width - 1, pitch - 2, tip, fill=fill, rx=2))
            body.append(
                svg.text(x + width / 2, y, f"Cell {cell}" if width > 55 else str(cell), "middle", fill=edge)
            )
            body += [_arrowhead(x - 2, y)] * (column > 0)
            column += length
    footers = timeline.footers if width >= 36 else ()
    bottom = top + len(rows) * pitch + 6
    for row, (name, values) in enumerate(footers):
        y = bottom + (row + 0.5) * 19
        body.append(svg.text(left - 8, y, name, "end", fill=svg.MUTED))
        body += [svg.text(left + (at + 0.5) * width, y, value, "middle") for at, value in enumerate(values)]
    remark = f"{len(moving):,} of {counted(len(timeline.rows), 'machine')} change their cell at some time"
    remark += f"; {len(rows)} of those are drawn" if len(rows) < len(timeline.rows) else ""
    size = left + width * len(titles) + svg.MARGIN, bottom + 19 * len(footers)
    return svg.picture("Cells by period", remark, body, *size, [(_arrowhead(2, 0), "the machine is moved")])


def _arrowhead(x: float, y: float) -> str:
    return svg.element("path", d=f"M{x:.1f} {y - 5:.1f}l7 5l-7 5z", fill=svg.VERMILION)
