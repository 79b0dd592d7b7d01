"""The few SVG elements that the pictures share. All text passes through `escaped`."""

from collections.abc import Iterable
from functools import lru_cache
from html import escape

from cellmodels.views.wording import one_line

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION = "#0072b2", "#d55e00"
INK, MUTED, WASH = "#1c2530", "#5b6673", "#e3eff8"
#: Fill and edge of the cells' machines, after Paul Tol's pale and muted schemes.
TINTS = (
    ("#d6e6f5", "#336699"),
    ("#dcebc8", "#4d7a22"),
    ("#f6f0c4", "#8a7d1a"),
    ("#ead7ee", "#884499"),
    ("#cdeee8", "#2a8577"),
    ("#fbdcdc", "#aa4455"),
    ("#e4e4e4", "#555555"),
)

MARGIN = 16
#: The title and the line under it end here.
HEADER = 64
#: The width of a letter, for a font of size 1.
LETTER = 0.6


@lru_cache(maxsize=4096)
def escaped(words: str) -> str:
    return escape(one_line(words))


def element(name: str, content: str = "", tip: str = "", **attributes: str | float) -> str:
    """`content` is markup; `tip` is text that shows under the pointer."""
    listed = "".join(
        f' {key.replace("_", "-")}="{escaped(value) if isinstance(value, str) else round(value, 2)}"'
        for key, value in attributes.items()
    )
    content += f"<title>{escaped(tip)}</title>" if tip else ""
    return f"<{name}{listed}>{content}</{name}>" if content else f"<{name}{listed}/>"


def text(x: float, y: float, words: str, anchor: str = "start", **attributes: str | float) -> str:
    """`y` is the middle of the line."""
    return element("text", escaped(words), "", x=x, y=y, dy=".35em", text_anchor=anchor, **attributes)


def box(x: float, y: float, width: float, height: float, tip: str = "", **attributes: str | float) -> str:
    return element("rect", "", tip, x=x, y=y, width=width, height=height, **attributes)


def swatch(fill: str, stroke: str = "none") -> str:
    return box(0, -6, 12, 12, fill=fill, stroke=stroke, rx=2)


def picture(
    title: str, remark: str, body: Iterable[str], width: float, height: float, key: list[tuple[str, str]]
) -> str:
    """A whole file. `key` pairs symbols, drawn from x = 0 to 12 around y = 0, with their meanings."""
    width = round(max(width, 2 * MARGIN + 6.3 * len(remark), 360))
    x, y, legend = float(MARGIN), height + 18, []
    for symbol, meaning in key:
        needed = 34 + 11 * LETTER * len(meaning)
        if x > MARGIN and x + needed > width:
            x, y = MARGIN, y + 20
        legend.append(element("g", symbol + text(18, 0, meaning), transform=f"translate({x:.0f} {y:.0f})"))
        x += needed
    height = round(y + 22)
    content = [
        box(0, 0, width, height, fill="#fff"),
        text(MARGIN, 22, title, font_size=15, font_weight=600),
        text(MARGIN, 43, remark, font_size=12, fill=MUTED),
        *body,
        *legend,
    ]
    return element(
        "svg",
        "".join(content),
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"0 0 {width} {height}",
        role="img",
        aria_label=f"{title}: {remark}",
        font_family="Helvetica, Arial, sans-serif",
        font_size=11,
        fill=INK,
        style="max-width:100%;height:auto",
    )
