"""Writes the tables, the figures and the page into one folder."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from sim.errors import InputError
from sim.report.figures import Drawing, draw
from sim.report.page import PAGE_START, Picture, render
from sim.report.style import figure_style
from sim.report.tables import KEY_COLUMNS, write_results, write_statistics
from sim.results.comparison import Comparison

Runner = Callable[[Iterable[Callable[[], None]]], None]

_PIXELS_PER_INCH = 105  # at which a figure's text is as large as the page's
_OUR_STARTS = {
    "report.html": PAGE_START,
    "results.csv": ",".join(KEY_COLUMNS),
    "statistics.csv": ",".join(KEY_COLUMNS),
}


def publish(comparisons: Sequence[Comparison], folder: Path, run: Runner | None = None) -> Path:
    """Returns the page's path. `run` is given the saving of the figures, to spread over cores."""
    check_replaceable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    write_results(comparisons, folder / "results.csv")
    write_statistics(comparisons, folder / "statistics.csv")
    sections = [
        (
            comparison,
            _pictures(comparison, folder, f"{number}-" if len(comparisons) > 1 else "", run),
        )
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


def _pictures(
    comparison: Comparison, folder: Path, prefix: str, run: Runner | None
) -> list[Picture]:
    if not any(seen.metrics for seen in comparison.observations):
        return []
    (folder / "figures").mkdir(exist_ok=True)
    pictures = []

    def savings() -> Iterator[Callable[[], None]]:
        for drawing in draw(comparison):
            png = folder / "figures" / f"{prefix}{drawing.name}.png"
            width = round(_PIXELS_PER_INCH * drawing.figure.get_figwidth())
            pictures.append(Picture(drawing.caption, png, png.with_suffix(".pdf"), width))
            yield partial(_save, drawing, pictures[-1])

    with figure_style():
        (run or _in_turn)(savings())
    return pictures


def _in_turn(tasks: Iterable[Callable[[], None]]) -> None:
    for task in tasks:
        task()


def _save(drawing: Drawing, picture: Picture) -> None:
    drawing.figure.savefig(picture.png)
    drawing.figure.set_layout_engine("none")  # keeps the layout, which is the slow part
    drawing.figure.savefig(picture.pdf, metadata={"CreationDate": None})
