"""Finds a table's separator, its header if it has one, and where its rows start."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sim.tables.numbers import is_number

HEADER_SEARCH_LINES = 100
MAX_LINE_LENGTH = 100_000  # [characters]
MAX_COLUMNS = 4096
_SEPARATORS = ("\t", ";", ",", "|", " ")
_ROWS_BELOW = 6  # that are asked whether a line can be their header
_PROSE = {"of", "the", "by", "and", "from", "for", "with", "is", "are"}
_LETTER = re.compile(r"[^\W\d_]")


@dataclass(frozen=True)
class Layout:
    separator: str
    skipped_lines: int  # above the first row of data
    width: int  # cells in a full row
    headings: Sequence[str]  # empty if there is no header
    known: int = 0  # how many of the wanted columns they name


# For a row: how many required columns it lacks, and how many wanted ones it names.
Score = Callable[[Sequence[str]], tuple[int, int]]


def top_lines(text: str) -> list[str]:
    lines: list[str] = []
    start = 0
    while len(lines) < HEADER_SEARCH_LINES + _ROWS_BELOW and start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        if end - start > MAX_LINE_LENGTH:
            break
        lines.append(text[start:end])
        start = end + 1
    return lines


def find_layout(top: Sequence[str], score: Score) -> Layout | None:
    """By known headings if there are any, or else by the shape of the rows."""
    tables = {separator: [split(line, separator) for line in top] for separator in _SEPARATORS}
    ranked = []
    for separator, rows in tables.items():
        for number, row in enumerate(rows[:HEADER_SEARCH_LINES], start=1):
            if len(row) < 2 or sum(bool(_LETTER.match(c.lstrip("#%_ "))) for c in row) < 2:
                continue
            missing, known = score(row)
            if known:
                # A title may mention the columns too, so words between spaces are the last resort.
                is_wordy = known < 2 or (separator == " " and len(row) > known)
                is_doubtful = known < 2 or not _heads(row, rows[number:], separator, known)
                layout = Layout(separator, number, len(row), row, known)
                ranked.append(((is_doubtful, missing, is_wordy, -known, number), layout))
    rank, best = min(ranked, key=lambda pair: pair[0], default=((True,), None))
    return (_by_shape(tables) or best) if rank[0] else best


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.replace("\t", " ").strip().removeprefix("#")  # as NumPy's savetxt writes
    row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def filled_width(row: Sequence[str]) -> int:
    return next((place for place in range(len(row), 0, -1) if row[place - 1]), 0)


def _heads(row: Sequence[str], below: Sequence[Sequence[str]], separator: str, known: int) -> bool:
    """Whether `row` can be the header of what is below it, and is no remark or list of settings."""
    if known < 3 and any(map(is_number, row)):
        return False
    widths = [len(other) for other in below if any(other)]
    if separator != " ":
        return not widths or max(widths) > 1
    fits = not widths or len(row) in widths[:_ROWS_BELOW] or known == len(row)
    return fits and not _PROSE.intersection(row)


def _counts_columns(rows: Sequence[Sequence[str]], width: int) -> bool:
    """Whether the first row is 0, 1, 2 and so on above fractions, as pandas heads a bare array."""
    is_count = list(rows[0]) == [str(column) for column in range(width)]
    return is_count and len(rows) > 1 and all("." in "".join(row[2:3]) for row in rows[1:])


def _by_shape(tables: dict[str, list[list[str]]]) -> Layout | None:
    """Rows of numbers, under a header that nobody knows or under none."""
    counts = {key: [sum(map(is_number, row)) for row in rows] for key, rows in tables.items()}
    separator = max(counts, key=lambda key: sum(count for count in counts[key] if count > 1))
    rows, numbers = tables[separator], counts[separator]
    shapes = [(filled_width(row), n) for row, n in zip(rows, numbers, strict=True) if n > 1]
    if not shapes:
        return None
    width, usual = Counter(shapes).most_common(1)[0][0]
    # A damaged row at the top is data too, not a title.
    first = next(i for i, count in enumerate(numbers) if count > max(usual / 2, 1))
    regular = next(i for i, row in enumerate(rows) if filled_width(row) == width and numbers[i] > 1)
    if regular > first + 1 and min(numbers[first:regular]) < 2:  # that was part of a preamble
        first = regular
    if _counts_columns(rows[first : first + 3], width):
        return Layout(separator, first + 1, width, ())
    for above in range(first - 1, -1, -1):
        row = rows[above]
        is_as_wide = filled_width(row) == width or (separator != " " and filled_width(row) > width)
        # The last name may stand over two or three columns.
        is_as_wide |= len(row) == width < filled_width(row) + 3 and sum(map(bool, row)) > 2
        is_sentence = separator == " " and _PROSE.intersection(row)
        if is_as_wide and not is_sentence and any(row) and numbers[above] <= width / 2:
            return Layout(separator, above + 1, len(row), row)
    return Layout(separator, first, width, ())
