"""Checks talweg against other programs: pandas for its files, jsonschema for its schema, roc-validator for its packs.

Usage: python peers.py TALWEG FOLDER, where `talweg reproduce` has run in FOLDER.
"""

import json
import subprocess
import sys
import tempfile
import zipfile
from importlib.resources import files
from pathlib import Path

import jsonschema
import pandas
import pyarrow.parquet
import yaml


def talweg(*arguments: str | Path) -> str:
    return subprocess.run([sys.argv[1], *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


def artefacts_open_with_their_units(folder: Path) -> None:
    paths = list((folder / ".talweg/objects").glob("*/*.parquet"))
    assert paths, f"no store in {folder}"
    for path in paths:
        frame, schema = pandas.read_parquet(path), pyarrow.parquet.read_schema(path)
        for column in frame.columns:
            if column.endswith("_m3") and "_per_" not in column:
                assert frame.attrs["units"][column] == "m3" and schema.field(column).metadata[b"unit"] == b"m3", path
    print(f"{len(paths)} stored tables open in pandas")


def files_from_pandas_are_read(folder: Path) -> None:
    dates = pandas.to_datetime(["2020-04-03", "2021-12-25"])
    frame = pandas.DataFrame({"site": ["Été", "Claret"], "date": dates.date, "volume_m3": [1250.125, None]})
    frame.to_parquet(folder / "t.parquet")
    frame.to_excel(folder / "t.xlsx", index=False, startrow=2, startcol=1)
    frame.to_excel(folder / "t.ods", index=False)
    frame.to_csv(folder / "t.csv", index=False, sep=";", decimal=",", encoding="cp1252", date_format="%d/%m/%Y")
    for name in ["t.parquet", "t.xlsx", "t.ods", "t.csv"]:
        (folder / "p.yaml").write_text(f"stages: {{t: {{uses: read, with: {{path: {name}}}}}}}")
        found = talweg("show", folder / "p.yaml", "t", "--format", "csv")
        assert found == "site,date,volume_m3\nÉté,2020-04-03,1250.125\nClaret,2021-12-25,\n", f"{name}: {found}"
    print("files written by pandas are read")


def pipelines_fit_the_schema() -> None:
    validator = jsonschema.Draft7Validator(json.loads(talweg("schema")))
    validator.check_schema(validator.schema)
    paths = [
        path for path in (Path(__file__).parent.parent / "pipelines").rglob("*.yaml") if path.parent.name != "nets"
    ]
    for path in paths:
        validator.validate(json.loads(json.dumps(yaml.safe_load(path.read_text()))))
    assert not validator.is_valid({"stages": {"a": {"uses": "read", "with": {"pth": "a.csv"}}}})
    print(f"{len(paths)} pipeline files fit the schema")


def is_valid_crate(crate: Path) -> bool:
    validator = Path(sys.executable).with_name("rocrate-validator")
    options = ["--offline", "--no-paging", "--profile-identifier", "ro-crate-1.1"]
    return subprocess.run([str(validator), "-y", "validate", *options, str(crate)], check=False).returncode == 0


def a_pack_is_a_valid_crate(folder: Path) -> None:
    talweg("init", folder / "basin")
    talweg("pack", folder / "basin", "--output", folder / "pack.zip")
    crate = folder / "crate"
    with zipfile.ZipFile(folder / "pack.zip") as pack:
        pack.extractall(crate)

    # With the context written out, the validator needs no network.
    context = json.loads(files("rocrate").joinpath("data/ro-crate.jsonld").read_text())
    description = crate / "ro-crate-metadata.json"
    metadata = json.loads(description.read_text())
    assert metadata["@context"] == context["@id"]
    description.write_text(json.dumps(metadata | {"@context": context["@context"]}))
    assert is_valid_crate(crate)

    (crate / "report/report.html").unlink()
    assert not is_valid_crate(crate)
    print("a pack is a valid RO-Crate, and is not once a file is missing")


if __name__ == "__main__":
    artefacts_open_with_their_units(Path(sys.argv[2]))
    with tempfile.TemporaryDirectory() as scratch:
        files_from_pandas_are_read(Path(scratch))
        a_pack_is_a_valid_crate(Path(scratch))
    pipelines_fit_the_schema()
