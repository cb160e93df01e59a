"""A study, and the papers."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, TypedDict, overload

from . import _tables, _values
from ._call import Call
from ._report import Reproduction, Run, report_path
from ._tables import Format, Frame, StrPath

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow
    from typing_extensions import Unpack

Params: TypeAlias = Mapping[str, object] | None
Inputs: TypeAlias = "Mapping[str, Frame | StrPath] | None"
Vary: TypeAlias = Mapping[str, Iterable[object]] | None


class SweepOptions(TypedDict, total=False):
    """The flags of `talweg sweep` that bear these names."""

    design: Literal["grid", "lhs", "morris", "sobol"]
    points: int | Frame | StrPath
    indices: str
    pareto: str | tuple[str, str]
    value: str
    by: str | list[str]
    rank: str
    out: StrPath
    executor: Literal["threads", "slurm"]
    partition: str
    time: str | int


class OptimiseOptions(TypedDict, total=False):
    """The flags of `talweg optimise` that bear these names."""

    minimise: str
    minimize: str
    maximise: str
    maximize: str
    subject_to: str | Iterable[str]
    evaluations: int
    out: StrPath


class Study:
    """A pipeline: the name of a shipped study, a YAML file, or a folder that holds `pipeline.yaml`.

    Each method computes only what the store lacks. Its `params` change parameters, as `--set` does, and its `inputs`
    replace the file of a `read` stage by a frame or another file. Both hold for that call only.

    Args:
        store: Where results are kept. By default `.talweg` at the project's root.
        seed: Replaces the pipeline's seed.
        jobs: The number of threads. Results do not depend on it.
        strict: Makes each warning an error.
        progress: Whether a long call shows a bar. By default it does in a terminal or a notebook.
    """

    def __init__(
        self,
        pipeline: StrPath,
        *,
        store: StrPath | None = None,
        seed: int | None = None,
        jobs: int | None = None,
        strict: bool = False,
        progress: bool | None = None,
    ) -> None:
        # Paths are made absolute, so that the study outlives a change of working folder.
        path = Path(pipeline).expanduser().absolute()
        self.pipeline = str(path) if path.is_file() or (path / "pipeline.yaml").is_file() else os.fspath(pipeline)
        self.store = None if store is None else Path(store).expanduser().absolute()
        self.seed = seed
        self.jobs = jobs
        self.strict = strict
        self.progress = progress

    def __repr__(self) -> str:
        return f"Study({self.pipeline!r})"

    @overload
    def table(
        self, name: str, *, params: Params = ..., inputs: Inputs = ..., format: Literal["pandas"] = ...
    ) -> pandas.DataFrame: ...
    @overload
    def table(
        self, name: str, *, params: Params = ..., inputs: Inputs = ..., format: Literal["polars"]
    ) -> polars.DataFrame: ...
    @overload
    def table(
        self, name: str, *, params: Params = ..., inputs: Inputs = ..., format: Literal["arrow"]
    ) -> pyarrow.Table: ...
    def table(self, name: str, *, params: Params = None, inputs: Inputs = None, format: Format = "pandas") -> Frame:
        """The table `STAGE` or `STAGE.OUTPUT`. A pandas frame has its units in `attrs["units"]`."""
        return self._table("show", name, params, inputs, format)

    @overload
    def sql(
        self, query: str, *, params: Params = ..., inputs: Inputs = ..., format: Literal["pandas"] = ...
    ) -> pandas.DataFrame: ...
    @overload
    def sql(
        self, query: str, *, params: Params = ..., inputs: Inputs = ..., format: Literal["polars"]
    ) -> polars.DataFrame: ...
    @overload
    def sql(
        self, query: str, *, params: Params = ..., inputs: Inputs = ..., format: Literal["arrow"]
    ) -> pyarrow.Table: ...
    def sql(self, query: str, *, params: Params = None, inputs: Inputs = None, format: Format = "pandas") -> Frame:
        """The result of a query on the study's tables."""
        return self._table("sql", query, params, inputs, format)

    @overload
    def sweep(
        self,
        vary: Vary = ...,
        *,
        collect: str,
        params: Params = ...,
        inputs: Inputs = ...,
        format: Literal["pandas"] = ...,
        **options: Unpack[SweepOptions],
    ) -> pandas.DataFrame: ...
    @overload
    def sweep(
        self,
        vary: Vary = ...,
        *,
        collect: str,
        params: Params = ...,
        inputs: Inputs = ...,
        format: Literal["polars"],
        **options: Unpack[SweepOptions],
    ) -> polars.DataFrame: ...
    @overload
    def sweep(
        self,
        vary: Vary = ...,
        *,
        collect: str,
        params: Params = ...,
        inputs: Inputs = ...,
        format: Literal["arrow"],
        **options: Unpack[SweepOptions],
    ) -> pyarrow.Table: ...
    def sweep(
        self,
        vary: Vary = None,
        *,
        collect: str,
        params: Params = None,
        inputs: Inputs = None,
        format: Format = "pandas",
        **options: Unpack[SweepOptions],
    ) -> Frame:
        """The table `collect` at many points, with the varied parameters as its first columns.

        `vary` gives each parameter a list of values, or a range as the command line writes it, such as "0.5..3:6".
        `points` is the size of a sampled `design`, or a table with a row for each point. The other options are the
        flags of `talweg sweep`, such as `indices="cost_eur"`.
        """
        _tables.check_format(format)
        with Call.of("sweep") as call:
            self._configure(call, params, inputs)
            call.flag("collect", collect)
            for name, values in (vary or {}).items():
                call.flag("vary", _values.variation(name, values))
            points = options.pop("points", None)
            if points is None or isinstance(points, int | numbers.Number):
                call.flag("points", points)
            else:
                call.flag("from", call.file(points, "`points`"))
            for name, value in options.items():
                call.flag(name.replace("_", "-"), ",".join(value) if isinstance(value, list | tuple) else value)
            call.run(self.pipeline, progress=self.progress, is_local=options.get("executor") != "slurm")
            return _tables.read(call.table, format)

    @overload
    def optimise(
        self,
        vary: Mapping[str, Iterable[object]],
        *,
        collect: str,
        params: Params = ...,
        inputs: Inputs = ...,
        format: Literal["pandas"] = ...,
        **options: Unpack[OptimiseOptions],
    ) -> pandas.DataFrame: ...
    @overload
    def optimise(
        self,
        vary: Mapping[str, Iterable[object]],
        *,
        collect: str,
        params: Params = ...,
        inputs: Inputs = ...,
        format: Literal["polars"],
        **options: Unpack[OptimiseOptions],
    ) -> polars.DataFrame: ...
    @overload
    def optimise(
        self,
        vary: Mapping[str, Iterable[object]],
        *,
        collect: str,
        params: Params = ...,
        inputs: Inputs = ...,
        format: Literal["arrow"],
        **options: Unpack[OptimiseOptions],
    ) -> pyarrow.Table: ...
    def optimise(
        self,
        vary: Mapping[str, Iterable[object]],
        *,
        collect: str,
        params: Params = None,
        inputs: Inputs = None,
        format: Format = "pandas",
        **options: Unpack[OptimiseOptions],
    ) -> Frame:
        """The best row of the table `collect`, with the varied parameters as its first columns.

        `vary` is as for `sweep`: "2..6" is a range to search. Name a column in `minimise` or `maximise`, and give any
        limits in `subject_to`, such as "released_m3<=50000". The check on fresh seeds is in the report.
        """
        _tables.check_format(format)
        with Call.of("optimise") as call:
            self._configure(call, params, inputs)
            call.flag("collect", collect)
            for name, values in vary.items():
                call.flag("vary", _values.variation(name, values))
            limits = options.pop("subject_to", ())
            for limit in [limits] if isinstance(limits, str) else limits:
                call.flag("subject-to", limit)
            for name, value in options.items():
                call.flag(name, value)
            call.run(self.pipeline, progress=self.progress)
            return _tables.read(call.table, format)

    optimize = optimise

    def run(
        self,
        *,
        params: Params = None,
        inputs: Inputs = None,
        out: StrPath | None = None,
        force: str | Iterable[str] = (),
    ) -> Run:
        """Runs every stage and writes the report, in `out` or else in `reports/NAME` at the project's root.

        `force` names stages to run again, whatever the store holds.
        """
        with Call.of("run") as call:
            self._configure(call, params, inputs)
            call.flag("out", out)
            for stage in [force] if isinstance(force, str) else force:
                call.flag("force", stage)
            printed = call.run(self.pipeline, progress=self.progress)
            return Run(report_path(printed), _tables.read_pandas(call.table))

    def _table(self, command: str, operand: str, params: Params, inputs: Inputs, format: Format) -> Frame:
        _tables.check_format(format)
        with Call.of(command) as call:
            self._configure(call, params, inputs)
            call.run(self.pipeline, operand, progress=self.progress)
            return _tables.read(call.table, format)

    def _configure(self, call: Call, params: Params, inputs: Inputs) -> None:
        _set_common_flags(call, params, self.store, self.seed, self.jobs)
        call.flag("strict", self.strict)
        for stage, table in (inputs or {}).items():
            path = call.file(table, f"inputs[{stage!r}]")
            call.flag("input", f"{stage}={path}")


def reproduce(
    *,
    out: StrPath | None = None,
    params: Params = None,
    store: StrPath | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: bool | None = None,
) -> Reproduction:
    """Runs the four papers' studies and writes their reports, in `out` or else in `reports` at the project's root."""
    with Call.of("reproduce") as call:
        _set_common_flags(call, params, store, seed, jobs)
        call.flag("out", out)
        printed = call.run(progress=progress)
        return Reproduction(report_path(printed), _tables.read_pandas(call.table))


def _set_common_flags(call: Call, params: Params, store: StrPath | None, seed: int | None, jobs: int | None) -> None:
    call.flag("store", store)
    call.flag("seed", seed)
    call.flag("jobs", jobs)
    for name, value in (params or {}).items():
        call.flag("set", _values.assignment(name, value))
