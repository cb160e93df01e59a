import datetime

import numpy
import pandas
import pytest

import talweg

ECHO = "params: {x: 0}\nstages: {echo: {uses: sql, with: {query: 'select %s as x'}}}"


@pytest.mark.parametrize(
    ("value", "path", "expected"),
    [
        (numpy.int32(-3), "$x", -3),
        (numpy.float64(0.1) * 3, "$x", 0.30000000000000004),
        (1e-9, "$x", 1e-9),
        (numpy.True_, "$x", True),
        ("007", "$x", "007"),
        ('l\'été: "a", #1 \\ 🌊\n', "$x", 'l\'été: "a", #1 \\ 🌊\n'),
        (datetime.date(2020, 4, 3), "$x", "2020-04-03"),
        ((1, 2.5), "$x.1", 2.5),
        (pandas.Series([4, 5]), "$x.0", 4),
        ({"key": numpy.array([[1, 2], [3, 4]])}, "$x.key.1.0", 3),
    ],
)
def test_a_value_arrives_as_it_is(study_of, value, path, expected):
    found = study_of(ECHO % path).table("echo", params={"x": value})["x"].tolist()
    assert found == [expected]
    assert type(found[0]) is type(expected)


@pytest.mark.parametrize(
    "value", [float("nan"), [numpy.inf], {1, 2}, object(), pandas.DataFrame({"a": [1]}), numpy.datetime64(1, "ns")]
)
def test_a_value_with_no_plain_form_is_refused(study_of, value):
    with pytest.raises(talweg.InputError, match="`x` cannot be set"):
        study_of(ECHO % "$x").table("echo", params={"x": value})


def test_varied_texts_stay_whole(study_of):
    study = study_of("params: {law: a}\nstages: {echo: {uses: sql, with: {query: 'select $law as x'}}}")
    assert study.sweep({"law": ["a,b", "1..2"]}, collect="echo")["x"].tolist() == ["a,b", "1..2"]
    with pytest.raises(talweg.InputError, match="`law` has no values to vary"):
        study.sweep({"law": 2}, collect="echo")
