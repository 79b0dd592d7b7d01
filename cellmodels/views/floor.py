"""The floor: machines at their places, and the flows between them. Points are complex numbers."""

from collections.abc import Iterator
from itertools import cycle

from cellmodels.views import Floor, Spot, svg
from cellmodels.views.wording import cell_title, figure, shortened

WIDTH, HEIGHT, PITCH = 72, 36, 128
MOST_FLOWS = 60
MOST_LABELLED = 14


def draw_floor(floor: Floor) -> str:
    pitch = PITCH if len(floor.spots) <= 30 else 0.75 * PITCH
    centres = [complex(spot.x, spot.y) * pitch for spot in floor.spots]
    flows = {way: amount for way, amount in floor.flows.items() if amount > 0 and way[0] != way[1]}
    drawn = sorted(flows, key=flows.__getitem__)[-MOST_FLOWS:]
    bends = {way: _bend(centres[way[0]], centres[way[1]]) for way in drawn}
    tints = dict(zip(dict.fromkeys(spot.cell for spot in floor.spots), cycle(svg.TINTS)))
    crossing = {way for way in flows if floor.spots[way[0]].cell != floor.spots[way[1]].cell}
    arrows, reach = [], list(centres)
    labels: list[str] = []
    for way in drawn:
        start, end = (centres[index] for index in way)
        source, target = (floor.spots[index].machine or floor.spots[index].name for index in way)
        colour = svg.VERMILION if way in crossing else svg.BLUE
        tip = f"{source} → {target}: {figure(flows[way], 4)} {floor.unit}"
        arrows.append(_arrow(start, bends[way], end, 1 + 4.5 * flows[way] / flows[drawn[-1]], colour, tip))
        bend = bends[way]
        apex = (_edge(start, bend) + 2 * bend + _edge(end, bend)) / 4
        reach.append(apex)
        if len(drawn) <= MOST_LABELLED:
            outwards = bend - (start + end) / 2
            labels += _amount(
                apex + 11j * outwards.imag / (abs(outwards) or 1), figure(flows[way], 3), colour
            )
    machines = [
        part
        for spot, at in zip(floor.spots, centres, strict=True)
        for part in _spot(spot, at, *tints[spot.cell])
    ]
    xs, ys = [point.real for point in reach] or [0], [point.imag for point in reach] or [0]
    dx, dy = svg.MARGIN + WIDTH / 2 - min(xs), svg.HEADER + HEIGHT / 2 + 4 - min(ys)
    plan = svg.element("g", "".join(arrows + machines + labels), transform=f"translate({dx:.1f} {dy:.1f})")
    between = sum(flows[way] for way in crossing)
    remark = f"{figure(sum(flows.values()), 4)} {floor.unit} in all"
    remark += f", {figure(between, 4)} of them between cells" if len(tints) > 1 else ""
    remark += (
        f"; the {len(drawn)} largest of {len(flows):,} flows are drawn" if len(drawn) < len(flows) else ""
    )
    key = [
        (svg.swatch(*tint), shortened(cell_title(cell), 24)) for cell, tint in tints.items() if len(tints) > 1
    ]
    key.append((svg.box(0, -1.5, 13, 3, fill=svg.BLUE), "flow within a cell" if key else "flow"))
    key += [(svg.box(0, -1.5, 13, 3, fill=svg.VERMILION), "flow between cells")] if crossing else []
    width, height = max(xs) + dx + WIDTH / 2 + svg.MARGIN, max(ys) + dy + HEIGHT / 2 + 8
    return svg.picture("Floor and flows", remark, [plan], width, height, key)


def _bend(start: complex, end: complex) -> complex:
    """The curve's control point. Flows keep left, and long ones clear the machines on their way."""
    way = end - start
    sideways = 18 if abs(way) < 1.5 * PITCH else min(30 + 0.16 * abs(way), 170)
    return (start + end) / 2 - 1j * sideways * way / (abs(way) or 1)


def _edge(centre: complex, towards: complex) -> complex:
    way = towards - centre
    return centre + way / max(abs(way.real) / (WIDTH / 2 + 2), abs(way.imag) / (HEIGHT / 2 + 2), 1)


def _arrow(start: complex, bend: complex, end: complex, weight: float, colour: str, tip: str) -> str:
    first, last = _edge(start, bend), _edge(end, bend)
    head = (last - bend) / (abs(last - bend) or 1) * (6 + 1.3 * weight)
    neck = last - head
    line = svg.element("path", d=f"M{_xy(first)}Q{_xy(bend)} {_xy(neck)}", fill="none", stroke=colour)
    point = svg.element("path", d=f"M{_xy(last)}L{_xy(neck + 0.45j * head)} {_xy(neck - 0.45j * head)}z")
    return svg.element("g", line + point, tip, fill=colour, stroke_width=weight, opacity=0.75)


def _xy(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"


def _amount(at: complex, words: str, colour: str) -> Iterator[str]:
    width = 4 + 10 * svg.LETTER * len(words)
    yield svg.box(at.real - width / 2, at.imag - 6, width, 12, fill="#fff", fill_opacity=0.9, rx=3)
    yield svg.text(at.real, at.imag, words, "middle", font_size=10, fill=colour)


def _spot(spot: Spot, at: complex, fill: str, edge: str) -> Iterator[str]:
    frame = (at.real - WIDTH / 2, at.imag - HEIGHT / 2, WIDTH, HEIGHT)
    tip = ", ".join(filter(None, (spot.machine or "empty", spot.name, spot.cell)))
    if spot.machine is None:
        yield svg.box(*frame, tip, rx=6, fill="#fff", stroke=edge, stroke_dasharray="4 3")
    else:
        yield svg.box(*frame, tip, rx=6, fill=fill, stroke=edge)
        name = shortened(spot.machine, 14)
        size = min(12, (WIDTH - 4) / svg.LETTER / max(len(name), 1))
        yield svg.text(at.real, at.imag - 7, name, "middle", font_size=size, font_weight=600)
    below = shortened(spot.name or cell_title(spot.cell), 13)
    yield svg.text(at.real, at.imag + 8 * bool(spot.machine), below, "middle", font_size=9, fill=svg.MUTED)
