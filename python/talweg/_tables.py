"""Frames to and from Parquet. The libraries load on first use, so that `python -m talweg` starts at once."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

from ._errors import bad_input

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow

Format: TypeAlias = Literal["pandas", "polars", "arrow"]
Frame: TypeAlias = "pandas.DataFrame | polars.DataFrame | pyarrow.Table"
StrPath: TypeAlias = str | os.PathLike[str]


def check_format(format: Format) -> None:
    """Call it before any long work, so that a wrong format costs nothing."""
    if format not in get_args(Format):
        raise bad_input(f"unknown format `{format}`", "expected `pandas`, `polars` or `arrow`", "use one of those")
    if format == "polars":
        import polars  # noqa: F401


def read(path: Path, format: Format) -> Frame:
    if format == "polars":
        import polars

        return polars.read_parquet(path.read_bytes())
    return read_arrow(path) if format == "arrow" else read_pandas(path)


def read_arrow(path: Path) -> pyarrow.Table:
    import pyarrow.parquet

    with pyarrow.parquet.ParquetFile(path) as file:
        return file.read()


def read_pandas(path: Path) -> pandas.DataFrame:
    table = read_arrow(path)
    frame: pandas.DataFrame = table.to_pandas()
    metadata = {field.name: field.metadata or {} for field in table.schema}
    frame.attrs["units"] = {name: found[b"unit"].decode() for name, found in metadata.items() if b"unit" in found}
    return frame


def write(frame: Frame, path: Path, name: str) -> None:
    """`name` is what an error calls the frame."""
    import pandas
    import pyarrow.parquet

    given: Any = frame
    try:
        if hasattr(given, "write_parquet"):
            given.write_parquet(path)
        elif isinstance(frame, pandas.DataFrame):
            # A named index holds data, such as dates. An unnamed one only numbers the rows.
            named = [level for level in frame.index.names if level is not None and level not in frame.columns]
            flat = frame.reset_index(named) if named else frame
            pyarrow.parquet.write_table(pyarrow.Table.from_pandas(flat, preserve_index=False), path)
        else:
            pyarrow.parquet.write_table(pyarrow.table(given), path)
    except (pyarrow.ArrowException, TypeError, ValueError) as error:
        raise bad_input(
            f"{name} cannot be read as a table",
            "; ".join(map(str, error.args)),
            "give a file's path, or a frame in which each column has its own name and one type",
        ) from error
