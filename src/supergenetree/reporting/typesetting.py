"""Table 1 for people: the same cells as Markdown, as LaTeX and for the report."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from supergenetree.formats.output import write_table, write_text
from supergenetree.reporting.table1 import DEFINITIONS, Summary, read_families, summarise

HEADINGS = (
    *("Method", "Families", "Proven", "Modified", "Time (ms)", "Reduction", "Tested", "Ties"),
    *("Better AU", "Original rejected", "Corrected rejected"),
    *("Root only", "Better AU, new topology"),
)
PUBLISHED_TITLE = "Published by Lafond et al. for their sample of Ensembl 84 (not computed here)"
_ABSENT = "-"
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
} | {character: "\\" + character for character in "&%$#_{}"}


def _cells(summary: Summary, prefix: str) -> list[str]:
    def number(key: str, form: str = ",") -> str:
        value = summary.get(prefix + key)
        return _ABSENT if value is None else format(value, form)

    def share(name: str) -> str:
        if summary.get(f"{prefix}{name}_pct") is None:
            return _ABSENT
        low, high = (number(f"{name}_pct_{end}", ".1f") for end in ("low", "high"))
        return number(f"{name}_pct", ".1f") + "%" + ("" if prefix else f" [{low}, {high}]")

    reduction = number("mean_reduction")
    return [
        summary["method"],
        number("families"),
        number("proven"),
        f"{number('modified')} ({share('modified')})" if summary[prefix + "families"] else _ABSENT,
        number("mean_ms", "," if prefix else ",.2f"),
        reduction if reduction == _ABSENT else f"{reduction} ({number('reduction_pct')}%)",
        number("tested"),
        number("ties"),
        *map(share, ("better_au", "original_rejected", "corrected_rejected")),
        number("root_only"),
        share("topology_better_au"),
    ]


def panels(summaries: Sequence[Summary], title: str) -> dict[str, list[list[str]]]:
    """The rows of this run and of the paper, each under its title."""
    return {
        title: [_cells(summary, "") for summary in summaries],
        PUBLISHED_TITLE: [_cells(summary, "published_") for summary in summaries],
    }


def _markdown(tables: Mapping[str, list[list[str]]]) -> str:
    lines = []
    for title, rows in tables.items():
        lines += ["**" + re.sub(r"([\\`*_<\[|])", r"\\\1", title) + "**", ""]
        rule = ["---"] + ["--:"] * (len(HEADINGS) - 1)
        lines += [f"| {' | '.join(row)} |" for row in (HEADINGS, rule, *rows)] + [""]
    return "\n".join(lines + [f"- {term}: {text}" for term, text in DEFINITIONS.items()]) + "\n"


def _latex(tables: Mapping[str, list[list[str]]]) -> str:
    def row(cells: Sequence[str]) -> str:
        return " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in cells) + r" \\"

    lines = [rf"\begin{{tabular}}{{l{'r' * (len(HEADINGS) - 1)}}}", r"\hline", row(HEADINGS)]
    for title, rows in tables.items():
        heading = title.translate(str.maketrans(_LATEX))
        lines += [r"\hline", rf"\multicolumn{{{len(HEADINGS)}}}{{l}}{{\emph{{{heading}}}}} \\"]
        lines += map(row, rows)
    return "\n".join([*lines, r"\hline", r"\end{tabular}"]) + "\n"


def write_table1(
    families: Path, methods: Sequence[str], title: str, outputs: Mapping[str, str]
) -> None:
    summaries = summarise(read_families(families), methods)
    write_table(Path(outputs["tsv"]), list(summaries[0]), summaries)
    write_text(Path(outputs["markdown"]), _markdown(panels(summaries, title)))
    write_text(Path(outputs["latex"]), _latex(panels(summaries, title)))
