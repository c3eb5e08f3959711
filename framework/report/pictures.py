"""A figure as PNG and PDF, and the look that all figures share."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from framework.output.plots import STYLE

# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers do so in grey.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
MARKERS = "os^Dv"
WIDTH = 7.2  # Inches: both columns of a journal's page.

_STYLE: dict = STYLE | {
    "axes.titlesize": 9.5,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "axes.axisbelow": True,
    "pdf.fonttype": 42,  # Publishers refuse Matplotlib's default, Type 3.
}


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    caption: str
    png: bytes
    pdf: bytes | None

    def save(self, folder: Path) -> None:
        """Write NAME.png, and NAME.pdf if there is one."""
        (folder / f"{self.name}.png").write_bytes(self.png)
        if self.pdf is not None:
            (folder / f"{self.name}.pdf").write_bytes(self.pdf)


@contextmanager
def styled() -> Iterator[None]:
    """Draw and render inside this. As a decorator, it covers a whole function."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def render(figure: Figure, name: str, title: str, caption: str) -> Picture:
    """Turn a finished figure into bytes."""
    png, pdf = io.BytesIO(), io.BytesIO()
    # A list of hundreds of jobs is tall; its pixels stay within what viewers open.
    figure.savefig(png, format="png", dpi=min(200, 10_000 / figure.get_figheight()))
    figure.set_layout_engine("none")
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Picture(name, title, caption, png.getvalue(), pdf.getvalue())


def fit(text: str, width: int, lines: int = 1) -> str:
    """Cut the middle out of a long label: paths and lists of settings differ at their ends."""
    text, room = " ".join(text.split()), width * lines
    if len(text) > room:
        text = f"{text[: room // 3]}…{text[room // 3 + 1 - room :]}"
    return textwrap.fill(text, width, break_on_hyphens=False)
