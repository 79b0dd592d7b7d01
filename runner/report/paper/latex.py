"""Tables in booktabs, with any text made safe for pdfLaTeX, XeLaTeX and LuaLaTeX."""

import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from cellmodels.views.wording import figure, one_line
from runner.report.exhibits import MODEL, Chart, Kind, Mean, Table

#: A longer table is a `longtable`, which breaks across pages.
MOST_ON_A_PAGE = 30
NUMBERS = ("count", "number", "exact", "percent", "p")

SIGNS = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    # In braces, these neither join their neighbours nor are taken for an argument of a line break.
    **{sign: f"{{{sign}}}" for sign in "[]*`'"},
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': r"\texttt{\char34}",
    "×": r"$\times$",
    "−": "$-$",
    "–": r"\textendash{}",
    **{sign: sign for sign in "ßøØæÆœŒłŁ"},
}
#: The accents that every font encoding has.
ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327\u0306\u0307\u030b", "`'^~\"rvcu.H", strict=True)
)


def escaped(text: str) -> str:
    safe = "".join(map(_sign, unicodedata.normalize("NFC", one_line(text))))
    return safe.replace("--", "-{}-").replace("--", "-{}-").replace(",,", ",{},")


@cache
def _sign(sign: str) -> str:
    if sign in SIGNS or sign.isascii():
        return SIGNS.get(sign, sign)
    spelled = unicodedata.normalize("NFD", sign)
    letter, accent = spelled[0], ACCENTS.get(spelled[1:])
    if accent and letter.isascii() and letter.isalpha():
        return f"\\{accent}{{{letter}}}"
    # pdfLaTeX stops at a letter that it does not know, so it gets the letter's number.
    return f"\\ifdefined\\Umathchar {sign}\\else (U+{ord(sign):04X})\\fi{{}}"


def _cell(value: Any, kind: Kind) -> str:
    if isinstance(value, Mean):
        partial = value.value is not None and value.among < value.of
        return _cell(value.value, kind) + f" ({value.among})" * partial
    if value is None:
        return "--"
    if kind not in NUMBERS:
        return escaped(value)
    if kind == "p":
        return "$<$0.001" if value < 0.001 else f"{value:.3f}"
    if kind != "exact":
        value = round(100 * value if kind == "percent" else value, 12)
    return figure(value, 7 if kind == "exact" else 3).replace("-", "$-$")


def _heading(label: str, kind: Kind) -> str:
    """A long one takes two lines."""
    label += " (%)" if kind == "percent" else ""
    spaces = [place for place, sign in enumerate(label) if sign == " "]
    if len(label) <= 10 or not spaces:
        return escaped(label)
    middle = min(spaces, key=lambda place: abs(2 * place - len(label)))
    lines = f"{escaped(label[:middle])}\\\\{escaped(label[middle + 1 :])}"
    return f"\\begin{{tabular}}[b]{{@{{}}r@{{}}}}{lines}\\end{{tabular}}"


def tabular(table: Table) -> str:
    """The bare table, to `\\input` where it belongs. A study of one model needs no column for it."""
    by_model = table.columns[0] == MODEL
    skip = int(by_model and len({row[0] for row in table.rows}) == 1)
    columns, long = table.columns[skip:], len(table.rows) > MOST_ON_A_PAGE
    environment = "longtable" if long else "tabular"
    alignment = "".join("r" if column.kind in NUMBERS else "l" for column in columns)
    lines = [
        f"\\begin{{{environment}}}{{@{{}}{alignment}@{{}}}}",
        r"\toprule",
        " & ".join(_heading(column.label, column.kind) for column in columns) + r" \\",
        r"\midrule" + r" \endhead" * long,
    ]
    for before, row in zip([table.rows[0], *table.rows], table.rows, strict=False):
        if by_model and before[:2] != row[:2]:
            lines.append(r"\addlinespace")
        cells = (_cell(value, column.kind) for value, column in zip(row[skip:], columns, strict=True))
        lines.append(" & ".join(cells) + r" \\")
    return "\n".join([*lines, r"\bottomrule", f"\\end{{{environment}}}", ""])


def document(
    title: str, warnings: Sequence[str], tables: Sequence[Table], figures: Mapping[str, Chart]
) -> str:
    """Shows every table and figure with its caption. `figures` are by file name."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,landscape,margin=15mm]{geometry}",
        r"\usepackage{booktabs,longtable,graphicx}",
        r"\setlength{\parindent}{0pt}\setlength{\tabcolsep}{4pt}\setlength{\LTleft}{0pt}",
        r"\begin{document}",
        f"\\section*{{{escaped(title)}}}",
        *(f"\\textbf{{Warning:}} {escaped(warning)}\\par" for warning in warnings),
    ]
    for table in tables:
        text = f"\\subsection*{{{escaped(table.title)}}}\n{escaped(table.caption)}\\par\\medskip\n"
        text += f"{{\\footnotesize\\input{{{table.name}}}\\par}}"
        lines.append(text if len(table.rows) > MOST_ON_A_PAGE else f"\\vbox{{{text}}}\\bigskip")
    lines += [r"\clearpage"] if figures else []
    for number, (name, chart) in enumerate(figures.items()):
        about = ", ".join(filter(None, (chart.model, chart.subject)))
        lines += [
            r"\begin{minipage}[b]{0.48\linewidth}",
            f"\\includegraphics{{{name}}}\\par",
            f"\\textbf{{{escaped(f'{chart.title} ({about}).')}}} {escaped(chart.caption)}\\bigskip",
            r"\end{minipage}" + (r"\par\vfil\penalty0\vfilneg" if number % 2 else r"\hfill"),
        ]
    return "\n".join([*lines, r"\end{document}", ""])
