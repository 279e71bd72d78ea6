"""Writes the tables, the figures and the page into one folder."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from sim.errors import InputError
from sim.report.figures import draw
from sim.report.page import PAGE_START, Picture, render
from sim.report.style import figure_style
from sim.report.tables import KEY_COLUMNS, write_results, write_statistics
from sim.results.comparison import Comparison

_PIXELS_PER_INCH = 105  # at which a figure's text is as large as the page's
_OUR_STARTS = {
    "report.html": PAGE_START,
    "results.csv": ",".join(KEY_COLUMNS),
    "statistics.csv": ",".join(KEY_COLUMNS),
}


def publish(comparisons: Sequence[Comparison], folder: Path) -> Path:
    """Returns the page's path."""
    check_replaceable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    write_results(comparisons, folder / "results.csv")
    write_statistics(comparisons, folder / "statistics.csv")
    sections = [
        (comparison, _pictures(comparison, folder, f"{number}-" if len(comparisons) > 1 else ""))
        for number, comparison in enumerate(comparisons, start=1)
    ]
    page = folder / "report.html"
    page.write_text(render(sections, folder), encoding="utf-8", errors="backslashreplace")
    return page


def check_replaceable(folder: Path) -> None:
    """A file of the user's that has one of our names must survive."""
    for name, start in _OUR_STARTS.items():
        if (folder / name).exists():
            with (folder / name).open(encoding="utf-8", errors="replace") as file:
                if not start.startswith(file.read(len(start))):
                    raise InputError(
                        f"{folder / name} is not from a report: move it, or choose another folder."
                    )


def _pictures(comparison: Comparison, folder: Path, prefix: str) -> list[Picture]:
    if not any(seen.metrics for seen in comparison.observations):
        return []
    (folder / "figures").mkdir(exist_ok=True)
    pictures = []
    with figure_style():
        for drawing in draw(comparison):
            png = folder / "figures" / f"{prefix}{drawing.name}.png"
            pdf = png.with_suffix(".pdf")
            drawing.figure.savefig(png)
            drawing.figure.set_layout_engine("none")  # keeps the layout, which is the slow part
            drawing.figure.savefig(pdf, metadata={"CreationDate": None})
            width = round(_PIXELS_PER_INCH * drawing.figure.get_figwidth())
            pictures.append(Picture(drawing.caption, png, pdf, width))
    return pictures
