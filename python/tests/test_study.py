import html
import os
import subprocess
import sys

import numpy
import pandas
import polars
import pyarrow
import pytest

import talweg

SMALL = {"scenarios": 20, "histories": 200}


def test_a_table_is_that_of_the_command_line_with_its_units(basin):
    costs = basin.table("costs", params=SMALL)
    command = [talweg.find_binary(), "show", basin.pipeline, "costs", "--set=scenarios=20", "--set=histories=200"]
    subprocess.run([*command, "--output=costs.csv"], check=True)
    assert costs["cost_eur"].tolist() == [float(text) for text in pandas.read_csv("costs.csv", dtype=str)["cost_eur"]]
    assert costs.attrs["units"]["cost_eur"] == "EUR"
    assert "strategy" not in costs.attrs["units"]


def test_polars_and_arrow_on_request(basin):
    volumes = basin.table("storage")["volume_m3"].tolist()
    assert basin.table("storage", format="polars")["volume_m3"].to_list() == volumes
    arrow = basin.table("storage", format="arrow")
    assert arrow["volume_m3"].to_pylist() == volumes
    assert arrow.schema.field("volume_m3").metadata[b"unit"] == b"m3"
    with pytest.raises(talweg.InputError, match="unknown format `excel`"):
        basin.table("storage", format="excel")


def test_doubled_prices_double_the_costs(basin):
    prices = numpy.array([10_000, 30_000, 50_000])
    single = basin.table("costs", params={**SMALL, "costs_eur": prices})
    double = basin.table("costs", params={**SMALL, "costs_eur": 2.0 * prices})
    assert single["cost_eur"].min() > 0
    assert double["cost_eur"].tolist() == pytest.approx((2 * single["cost_eur"]).tolist())


def test_a_seed_and_a_store_of_ones_own(basin, tmp_path):
    other = talweg.Study(basin.pipeline, seed=2, store="kept", jobs=1)
    assert not other.table("costs", params=SMALL).equals(basin.table("costs", params=SMALL))
    assert any((tmp_path / "kept").rglob("*.parquet"))


def test_a_frame_replaces_the_record(basin):
    record = basin.table("records")
    costs = basin.table("costs", params=SMALL)
    assert basin.table("costs", params=SMALL, inputs={"records": record}).equals(costs)
    larger = record.assign(volume_m3=2 * record["volume_m3"])
    assert basin.table("costs", params=SMALL, inputs={"records": larger})["cost_eur"].sum() > costs["cost_eur"].sum()
    assert basin.table("records").equals(record)


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame.assign(date=pandas.to_datetime(frame["date"])),
        lambda frame: frame.assign(date=pandas.to_datetime(frame["date"])).set_index("date"),
        lambda frame: frame.set_axis(range(100, 100 + 2 * len(frame), 2)),
        polars.from_pandas,
        pyarrow.Table.from_pandas,
        lambda frame: frame.to_csv("other record.csv", index=False) or "other record.csv",
    ],
    ids=["timestamps", "named index", "unnamed index", "polars", "arrow", "file"],
)
def test_every_form_of_a_record_gives_one_rate(basin, form):
    recent = basin.table("records").tail(20)
    rate = basin.table("rate", inputs={"records": form(recent)})
    assert rate.equals(basin.table("rate", inputs={"records": recent}))
    assert not rate.equals(basin.table("rate"))


def test_a_sweep_gives_each_points_table(basin):
    swept = basin.sweep(vary={"inspection_years": numpy.array([0.5, 2])}, collect="costs", params=SMALL)
    alone = basin.table("costs", params={**SMALL, "inspection_years": 2})
    assert swept["inspection_years"].unique().tolist() == [0.5, 2]
    assert swept.query("inspection_years == 2")["cost_eur"].tolist() == alone["cost_eur"].tolist()
    assert swept.attrs["units"]["inspection_years"] == "year"
    assert basin.sweep({"inspection_years": "0.5..2:2"}, collect="costs", params=SMALL).equals(swept)
    points = pandas.DataFrame({"inspection_years": [0.5, 2]})
    assert basin.sweep(points=points, collect="costs", params=SMALL).equals(swept)


def test_a_sampled_sweep(study_of):
    study = study_of("params: {x: 1}\nstages: {y: {uses: sql, with: {query: 'select 2.0 * $x as y'}}}")
    swept = study.sweep({"x": "0..1"}, collect="y", design="lhs", points=numpy.int64(5))
    assert sorted((5 * swept["x"]).astype(int)) == [0, 1, 2, 3, 4]
    assert swept["y"].tolist() == (2 * swept["x"]).tolist()


def test_a_query(basin):
    assert basin.sql("-- a count\nselect count(*) as n from records")["n"].item() == len(basin.table("records"))


def test_a_run_gives_its_report_and_its_stages(basin, tmp_path):
    first = basin.run(params=SMALL, out="a report")
    assert first.path == tmp_path / "a report/report.html"
    assert set(first.stages["status"]) == {"ran"}
    assert html.escape("<h1>Maintaining the basin</h1>") in first._repr_html_()
    second = basin.run(params=SMALL, force="costs")
    assert second.path.is_file()
    assert second.stages.query("status == 'ran'")["name"].tolist() == ["costs"]


def test_reproduce_gives_the_ledger(tmp_path):
    papers = talweg.reproduce(params={"histories": 100}, store=os.environ.get("TALWEG_TEST_STORE"))
    assert papers.path == tmp_path / "reports/index.html"
    assert papers.ledger["id"].tolist() == pandas.read_csv("reports/ledger.csv")["id"].tolist()


def test_the_module_is_the_command_even_without_a_path():
    command = [sys.executable, "-m", "talweg"]
    version = subprocess.run([*command, "--version"], env={"PATH": ""}, capture_output=True, text=True)
    assert version.stdout == f"talweg {talweg.__version__}\n"
    assert subprocess.run([*command, "show", "nothing", "x"], capture_output=True).returncode == 2


def test_optimise_gives_the_best_row_within_its_limits(study_of):
    query = "select pow($x - 3.0, 2) + $n as cost, $x * $n as load"
    study = study_of(f"params: {{x: 0, n: 1}}\nstages:\n  t: {{uses: sql, with: {{query: '{query}'}}}}")
    best = study.optimise({"x": "0..5", "n": [1, 2]}, collect="t", minimise="cost", subject_to=["load<=2", "load>=1"])
    # The limit stops x at 2. The search rounds it to a ten-thousandth of its range.
    assert best[["x", "n"]].iloc[0].tolist() == pytest.approx([2, 1], abs=1e-3)
    with pytest.raises(talweg.InputError, match="no point meets the constraints"):
        study.optimize({"n": [1, 2]}, collect="t", maximize="cost", subject_to="load>=1")
