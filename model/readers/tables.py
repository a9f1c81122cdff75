"""Streams a table from CSV, gzipped CSV, Parquet or xlsx, as people really save them."""

import csv
import itertools
import operator
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.columns import Columns
from bimodal.model.readers.text import Reading, Source, checked_archive, open_text
from bimodal.model.support import limits

CHUNK_ROWS = 100_000
_HEADER_WITHIN = 50  # lines from the top
_LONGEST_LINE = 1 << 20


@dataclass(frozen=True)
class Chunk:
    """Some rows of a table. The columns are roles, and the index is the row's number."""

    name: str
    rows: pd.DataFrame
    delimiter: str = ""
    # The rows left out, since they have more fields than the header: their cells, by number.
    misshapen: Mapping[int, Sequence[str]] = field(default_factory=dict)
    header: Sequence[str] = ()  # every column of the file
    columns: Mapping[str, str] = field(default_factory=dict)  # the one that each role has
    header_row: int = 0  # in a CSV file, the number of the header's row
    above: Sequence[str] = ()  # and the cells of the row above it, which is mostly a title

    def column(self, role: str) -> str:
        return self.columns.get(role, role)

    def where(self, kept: Any) -> "Chunk":
        return replace(self, rows=self.rows[kept])

    def without(self, role: str) -> "Chunk":
        columns = {each: name for each, name in self.columns.items() if each != role}
        return replace(self, rows=self.rows.drop(columns=role, errors="ignore"), columns=columns)

    def fail(self, bad: Any, role: str, expected: str) -> None:
        """Stop at the first row marked, if there is one."""
        if bad.any():
            raise InputError(self._fault(bad, role, expected))

    def fail_if_used(self, bad: Any, used: Any, role: str, expected: str, reading: Reading) -> None:
        """Stop at a bad value that the run uses, and only tell of the others."""
        self.fail(np.asarray(bad) & np.asarray(used), role, expected)
        if bad.any():
            self.tell_of_unused(self._fault(bad, role, expected), bad.sum(), reading)

    def tell_of_unused(self, first_fault: str, count: int, reading: Reading) -> None:
        rows = "that row" if count == 1 else f"it, nor {count - 1:,} more like it"
        fault = first_fault.replace(self.name, Path(self.name).name, 1)
        reading.note(f"{fault} The run does not use {rows}.")

    def _fault(self, bad: Any, role: str, expected: str) -> str:
        row, value = self.rows.index[bad.argmax()], f"{self.rows[role].iloc[bad.argmax()]!r:.60}"
        return f"{self.name}, row {row}: {self.column(role)} is {value}, but must be {expected}."


def read_chunks(
    file: Path | Source, columns: Columns, reading: Reading, most_bytes: int | None = None
) -> Iterator[Chunk]:
    """At least one chunk, which may be empty."""
    if isinstance(file, Source):
        return _csv_chunks(file, columns, reading)
    source = Source.of(file, most_bytes or limits.MAX_TABLE_BYTES)
    try:
        with file.open("rb") as stream:
            magic = stream.read(4)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from None
    if magic == b"PAR1":
        return _parquet_chunks(file, columns)
    if magic == b"PK\x03\x04":
        return _zip_chunks(file, columns, reading, most_bytes)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{file} is an old or locked Excel workbook. Save it as xlsx or CSV.")
    return _csv_chunks(source, columns, reading)


def read_table(
    file: Path | Source, columns: Columns, reading: Reading, most_bytes: int | None = None
) -> Chunk:
    """A whole table, in which no row may be misshapen."""
    chunks = [whole_rows(chunk) for chunk in read_chunks(file, columns, reading, most_bytes)]
    return replace(chunks[0], rows=pd.concat([chunk.rows for chunk in chunks]))


def whole_rows(chunk: Chunk) -> Chunk:
    for number in chunk.misshapen:
        raise InputError(misshapen_fault(chunk, number))
    return chunk


def misshapen_fault(chunk: Chunk, number: int) -> str:
    return (
        f"{chunk.name}, row {number} has more fields than the header. "
        f'Put quotes around values that hold a "{chunk.delimiter}".'
    )


def _best_header(candidates: Iterable[tuple[Any, Sequence[Any]]], columns: Columns) -> Any:
    """Of (label, cells) pairs, the first that has all it needs, or else the closest."""
    closest: tuple[Any, Sequence[Any]] = (None, [])
    best_merit = (-1, 0)
    for label, cells in candidates:
        found = columns.find(cells)
        if not columns.missing(found):
            return label, cells
        if (merit := (len(found), len(cells))) > best_merit:
            closest, best_merit = (label, cells), merit
    return closest


def _lines(stream: IO[str], name: str) -> Iterator[str]:
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"{name} has a line of over a million characters: it is no table.")
        yield line


def _csv_chunks(source: Source, columns: Columns, reading: Reading) -> Iterator[Chunk]:
    name = source.name
    with open_text(source, reading) as stream:
        lines = _lines(stream, name)
        top = list(itertools.islice(lines, _HEADER_WITHIN))
        if not any(line.strip() for line in top):
            raise InputError(f"{name} is empty. It needs at least a row of column names.")
        (above, delimiter), header = _best_header(
            (((k + 1, mark), _cells(line, mark)) for k, line in enumerate(top) for mark in ",;\t|"),
            columns,
        )
        roles = columns.settle(header, name)
        reader = csv.reader(
            itertools.chain(top[above:], lines), delimiter=delimiter, skipinitialspace=True
        )

        def numbered() -> Iterator[tuple[int, list[str]]]:
            done = 0
            try:
                for row in reader:
                    if reader.line_num > done + 1 and any(
                        "\n" in cell.strip() and cell.count(delimiter) >= len(header) - 1
                        for cell in row
                    ):
                        raise csv.Error
                    yield above + done + 1, row
                    done = reader.line_num
            except csv.Error:
                raise InputError(
                    f"{name}, row {above + done + 1} opens a quote that it does not close. Mend it."
                ) from None

        title = [cell.strip() for cell in _cells(top[above - 2], delimiter)] if above > 1 else []
        for chunk in _gather(name, numbered(), header, roles, columns.rows_at_once, delimiter):
            yield replace(chunk, header_row=above, above=title)


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line[:99_999]], delimiter=delimiter, skipinitialspace=True))


def _gather(
    name: str,
    rows: Iterator[tuple[int, Any]],
    header: Sequence[Any],
    roles: dict[str, int],
    rows_at_once: int | None,
    delimiter: str = "",
) -> Iterator[Chunk]:
    width, pick = len(header), operator.itemgetter(*roles.values(), 0)
    names = [each.strip() for each in header]
    columns = {role: names[k] for role, k in roles.items()}
    size = rows_at_once or CHUNK_ROWS
    while True:
        numbers, cells, misshapen, seen = [], [], {}, 0
        for number, row in itertools.islice(rows, size):
            seen += 1
            if len(row) < width:
                row += [""] * (width - len(row))
            elif delimiter and len(row) > width and "".join(row[width:]).strip():
                misshapen[number] = row
                continue
            if (row[0].strip("\x1a \t\xa0") or "".join(row).strip("\x1a \t\xa0")) and row != header:
                numbers.append(number)
                cells.append(pick(row))
        table = pd.DataFrame(cells, index=numbers, columns=[*roles, ""], dtype=str)
        stripped = {role: table[role].str.strip() for role in roles}
        yield Chunk(name, pd.DataFrame(stripped), delimiter, misshapen, names, columns)
        if seen < size:
            return


def _parquet_chunks(file: Path, columns: Columns) -> Iterator[Chunk]:
    import pyarrow
    import pyarrow.parquet

    try:
        parquet = pyarrow.parquet.ParquetFile(file, pre_buffer=False, buffer_size=1 << 20)
        header = parquet.schema_arrow.names
        names = {role: header[k] for role, k in columns.settle(header, str(file)).items()}
        empty = pd.DataFrame(columns=list(names), dtype=str)
        yield (chunk := Chunk(str(file), empty, header=header, columns=names))
        first, size = 1, columns.rows_at_once or CHUNK_ROWS
        for batch in parquet.iter_batches(size, columns=list(set(names.values()))):
            rows = pd.DataFrame(
                {
                    # Whole numbers with gaps would become floats, in which a long id loses digits.
                    role: batch[name].to_pandas(integer_object_nulls=role in columns.labels)
                    for role, name in names.items()
                }
            )
            yield replace(chunk, rows=rows.set_axis(range(first, first + len(rows))))
            first += len(rows)
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"Cannot read {file} as Parquet: {error}. Fetch it again.") from None


def _zip_chunks(
    file: Path, columns: Columns, reading: Reading, most_bytes: int | None
) -> Iterator[Chunk]:
    with checked_archive(file, most_bytes) as archive:
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if len(names) == 1:
            yield from _csv_chunks(
                Source(str(file), lambda: archive.open(names[0])), columns, reading
            )
        elif "xl/workbook.xml" in names:
            yield from _workbook_chunks(file, columns, reading)
        else:
            raise InputError(f"{file} is neither xlsx nor a zip of one table. Save it as CSV.")


def _workbook_chunks(file: Path, columns: Columns, reading: Reading) -> Iterator[Chunk]:
    import openpyxl

    def cells(sheet: Any) -> Iterator[tuple[int, list[str]]]:
        sheet.reset_dimensions()
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            yield number, ["" if value is None else str(value) for value in row]

    try:
        with file.open("rb") as stream:
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            tops = [
                ((sheet, number), row)
                for sheet in sorted(book.worksheets, key=lambda each: each.sheet_state != "visible")
                for number, row in itertools.islice(cells(sheet), _HEADER_WITHIN)
            ]
            where, header = _best_header(tops, columns)
            roles = columns.settle(header, str(file))
            sheet, above = where
            like = len(columns.find(header))
            rivals = [at for at, row in tops if not columns.missing(columns.find(row))] or [
                at for at, row in tops if len(columns.find(row)) == like
            ]
            if len({each.title for each, _ in rivals}) > 1:
                reading.note(f"{file.name} has several such tables: only {sheet.title} was read.")
            rows = itertools.islice(cells(sheet), above, None)
            yield from _gather(str(file), rows, header, roles, columns.rows_at_once)
    except InputError:
        raise
    except (KeyError, ValueError, SyntaxError, OSError, zipfile.BadZipFile) as error:
        raise InputError(f"Cannot read {file} as a workbook: {error}. Save it again.") from None
