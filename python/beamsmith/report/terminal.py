"""A summary as text, in a terminal or as a `repr`."""

import io
from collections.abc import Iterator

import rich.box
import rich.table
from rich.console import Console, Group, RenderableType
from rich.text import Text

from beamsmith.formats.text import one_line
from beamsmith.report.blocks import Facts, Marked, Summary, Table, Tone

_STYLES: dict[Tone, str] = {
    "plain": "",
    "good": "bold blue",
    "bad": "bold red",
    "caution": "yellow",
    "quiet": "dim",
    "strong": "bold",
}
_WIDTH_WITHOUT_A_TERMINAL = 100

# For a stream that cannot carry our notation, where a lost minus sign would be a wrong figure.
_ASCII = str.maketrans(
    {"−": "-", "≤": "<=", "≥": ">=", "°": " deg", "θ": "theta", "φ": "phi", "λ": "wl"}
    | {"Ω": "ohm", "×": "x", "±": "+/-", "…": "...", "∞": "inf", "–": "-", "σ": "sigma"}
)


def print_summary(summary: Summary) -> None:
    console = Console()
    if not console.is_terminal:
        console.width = _WIDTH_WITHOUT_A_TERMINAL
    console.print(Group(*_Writer(console.options.ascii_only).parts(summary)))


def summary_text(summary: Summary) -> str:
    text = io.StringIO()
    console = Console(
        file=text, width=_WIDTH_WITHOUT_A_TERMINAL, color_system=None, force_jupyter=False
    )
    console.print(Group(*_Writer(ascii_only=False).parts(summary)))
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


class _Writer:
    def __init__(self, ascii_only: bool) -> None:
        self._ascii_only = ascii_only

    def text(self, words: str, tone: Tone = "plain") -> Text:
        """`Text`, because Rich would read a plain string as markup."""
        line = one_line(words)
        return Text(line.translate(_ASCII) if self._ascii_only else line, _STYLES[tone])

    def marked(self, cell: Marked) -> Text:
        return self.text(cell.text, cell.tone)

    def parts(self, summary: Summary) -> Iterator[RenderableType]:
        if summary.title:
            yield self.text(summary.title, "strong")
        yield self.marked(summary.verdict)
        for before, block in zip([None, *summary.blocks], summary.blocks, strict=False):
            if not (isinstance(before, str) and isinstance(block, str)):
                yield Text()
            if isinstance(block, Table):
                yield from self.table(block)
            else:
                yield self.facts(block) if isinstance(block, Facts) else self.text(block)

    def table(self, table: Table) -> Iterator[RenderableType]:
        grid = rich.table.Table(
            box=rich.box.SIMPLE_HEAD,
            show_header=bool(table.headers),
            show_edge=False,
            pad_edge=False,
            padding=(0, 1, 0, 0),
        )
        for index, numeric in enumerate(table.numeric):
            grid.add_column(
                self.text(table.headers[index]) if table.headers else "",
                justify="right" if numeric else "left",
                overflow="fold",  # a narrow terminal must not cut digits off
            )
        for row in table.cells:
            grid.add_row(*map(self.marked, row))
        if table.caption:
            yield self.text(table.caption, "strong")
        yield grid
        if table.note:
            yield self.text(table.note, "quiet")

    def facts(self, facts: Facts) -> RenderableType:
        grid = rich.table.Table.grid(padding=(0, 2, 0, 0))
        grid.add_column(style="bold", no_wrap=True)
        grid.add_column(overflow="fold")
        for label, text in facts.cells:
            grid.add_row(self.marked(label), self.text(text))
        return grid
