import json
import sys

import pandas
import pytest

import talweg

UNUSED = "params: {idle: 1}\nstages: {one: {uses: sql, with: {query: select 1 as x}}}"


def script(code):
    return (
        f"stages: {{script: {{uses: command, with: {{run: {json.dumps([sys.executable, '-c', code, '{output}'])}}}}}}}"
    )


def test_bad_input_carries_talwegs_message(basin):
    with pytest.raises(talweg.InputError, match=r"(?s)unknown parameter `inspection_year`.*hint: did you mean"):
        basin.table("costs", params={"inspection_year": 2})
    with pytest.raises(talweg.InputError, match="inspection_years"):
        basin.table("costs", params={"inspection_years": -1})
    with pytest.raises(talweg.InputError, match="invalid value 'latin'"):
        basin.sweep({"inspection_years": [1]}, collect="costs", design="latin")


def test_a_bad_frame_is_named(basin):
    with pytest.raises(talweg.InputError, match="volume_m3"):
        basin.table("volumes", inputs={"records": pandas.DataFrame({"size": [1.0, 2.0]})})
    with pytest.raises(talweg.InputError, match=r"inputs\['records'\] cannot be read as a table"):
        basin.table("volumes", inputs={"records": pandas.DataFrame({"volume_m3": [1.0, "many"]})})
    with pytest.raises(talweg.InputError, match="did you mean `records`"):
        basin.table("volumes", inputs={"record": pandas.DataFrame({"volume_m3": [1.0]})})


def test_a_failure_is_not_bad_input(study_of):
    with pytest.raises(talweg.StageError, match="the gauge is dry"):
        study_of(script("raise SystemExit('the gauge is dry')")).table("script")


def test_a_warning_points_at_the_callers_line_and_is_repeated(study_of):
    for _ in range(2):
        with pytest.warns(talweg.TalwegWarning, match="idle") as caught:
            study_of(UNUSED).run()
        assert caught[0].filename == __file__
    with pytest.raises(talweg.InputError, match="strict"), pytest.warns(talweg.TalwegWarning):
        study_of(UNUSED, strict=True).run()


def test_a_point_that_is_left_out_is_a_warning(basin):
    with pytest.warns(talweg.TalwegWarning, match="inspection_years=-1"):
        swept = basin.sweep({"inspection_years": [-1, 1]}, collect="costs", params={"scenarios": 20, "histories": 200})
    assert set(swept["inspection_years"]) == {1}


@pytest.mark.parametrize("progress", [True, None])
def test_a_long_run_shows_progress_only_if_watched(study_of, capsys, progress):
    slow = script("import sys, time; time.sleep(1.5); open(sys.argv[1], 'w').write('x\\n1\\n')")
    assert study_of(slow, progress=progress).table("script")["x"].item() == 1
    assert ("0/1 stages" in capsys.readouterr().err) == bool(progress)


def test_a_missing_binary(monkeypatch):
    monkeypatch.setenv("TALWEG_BINARY", "nowhere")
    with pytest.raises(talweg.TalwegError, match="correct TALWEG_BINARY"):
        talweg.Study("claret").table("costs")
