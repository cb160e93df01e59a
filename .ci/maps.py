"""Holds talweg's reading and writing of GIS files to GDAL's.

Usage: maps.py TALWEG
"""

import contextlib
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

VOLUME_M3 = 30000
# Ways to store one map, as options of gdal_translate.
FORMS = {
    "plain.tif": "",
    "tiled.tif": "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=32 -co COMPRESS=DEFLATE -co PREDICTOR=3",
    "lzw.tif": "-ot Float64 -co COMPRESS=LZW -co BLOCKYSIZE=5 -co ENDIANNESS=BIG",
    "zstd.tif": "-co COMPRESS=ZSTD -co BIGTIFF=YES",
    "packed.tif": "-co COMPRESS=PACKBITS -mo AREA_OR_POINT=Point",
    "sparse.tif": "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -co SPARSE_OK=TRUE",
    "cloud.tif": "-of COG",
    "centimetres.tif": "-ot Int16 -scale 0 1 0 100 -a_scale 0.01 -co COMPRESS=LZW -co PREDICTOR=2",
    "oblong.tif": "-tr 2 3 -r bilinear",
    "grid.asc": "-of AAIGrid",
}
REFUSED = {
    "masked.tif": "-a_nodata none -mask 1 --config GDAL_TIFF_INTERNAL_MASK YES",
    "masked-beside.tif": "-a_nodata none -mask 1 --config GDAL_TIFF_INTERNAL_MASK NO",
    "scaled-beside.tif": "-a_scale 0.25 -co PROFILE=GeoTIFF",
    "feet.tif": "-a_srs EPSG:2154+6360",
    "elsewhere.tif": "-a_srs EPSG:32632",
    "two-bands.tif": "-b 1 -b 1",
}
PIPELINE = """
stages:
  curve: {uses: read, with: {path: data/fan/vulnerability.csv}}
  losses:
    uses: map_losses
    inputs: {vulnerability: curve}
    with: {maps: [{volume_m3: 1, path: MAP}], buildings: data/fan/buildings.geojson}
"""


def call(line: str) -> str:
    return subprocess.run(line.split(), check=True, stdout=subprocess.PIPE, text=True).stdout


def require(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"Not so: {what}")


def cells(raster: str) -> list[float]:
    lines = call(f"gdal_translate -q -of XYZ -ot Float64 -unscale {raster} /vsistdout/").splitlines()
    return [float(line.split()[2]) for line in lines]


def depths_by_gdal(raster: str, buildings: str) -> dict[int, float]:
    """The greatest depth among the cells that GDAL burns for each building."""
    call(f"gdal_create -q -if {raster} -of GTiff -ot Int32 -burn 0 numbers.tif")
    call(f"gdal_rasterize -q -a building {buildings} numbers.tif")
    depths: dict[int, float] = {}
    for number, depth_m in zip(cells("numbers.tif"), cells(raster), strict=True):
        depths[int(number)] = max(depths.get(int(number), 0.0), depth_m)
    return depths


def check(talweg: str) -> None:
    call(f"{talweg} init . --from fan")
    call(f"{talweg} run pipeline.yaml --strict")
    written = f"reports/fan/maps/village-depth-{VOLUME_M3}.tif"
    buildings = "reports/fan/maps/village-buildings.geojson"
    for path in (written, buildings):
        require(call(f"gdalsrsinfo -o epsg {path}").strip() == "EPSG:2154", f"{path} names its system")
    require(abs(sum(cells(written)) * 25 / VOLUME_M3 - 1) < 1e-6, "the written depths hold the volume")

    # The written files lie where the stage found the depths and the buildings.
    expected = depths_by_gdal(written, buildings)
    for feature in json.loads(Path(buildings).read_text())["features"]:
        own = feature["properties"]
        gap_m = own[f"depth_m_at_{VOLUME_M3}_m3"] - expected.get(own["building"], 0.0)
        require(abs(gap_m) < 1e-6, f"{own['name']} lies under its depth")

    call(f"gdalwarp -q -te 960000 6440000 960650 6440750 -tr 5 5 -dstnodata -9999 {written} whole.tif")
    for name, options in FORMS.items():
        call(f"gdal_translate -q {options} whole.tif {name}")
        Path("one.yaml").write_text(PIPELINE.replace("MAP", name))
        rows = json.loads(call(f"{talweg} show one.yaml losses.buildings --format json --strict"))
        expected = depths_by_gdal(name, buildings)
        require(sum(row["depth_m"] > 0 for row in rows) > 3, f"{name} reaches buildings")
        for row in rows:
            # GDAL prints 32-bit numbers.
            require(abs(row["depth_m"] - expected[row["building"]]) < 1e-6, f"{name} gives {row['name']} its depth")
    for name, options in REFUSED.items():
        call(f"gdal_translate -q {options} whole.tif {name}")
        Path("one.yaml").write_text(PIPELINE.replace("MAP", name))
        shown = subprocess.run([talweg, "show", "one.yaml", "losses"], capture_output=True, check=False)
        require(shown.returncode == 2 and name.encode() in shown.stderr, f"{name} is refused")
    print(f"GDAL agrees on the written maps, and on {len(FORMS)} forms of a raster.")


if __name__ == "__main__":
    binary = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copy(binary, "talweg")
        check("./talweg")
