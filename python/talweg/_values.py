"""Python values as the command line writes them."""

import datetime
import decimal
import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Set
from typing import TypeAlias

from ._errors import bad_input

Plain: TypeAlias = "bool | int | float | str | list[Plain] | dict[str, Plain] | None"


def assignment(name: str, value: object) -> str:
    """The argument of `--set`."""
    return f"{name}={_as_yaml(_plain(name, value))}"


def variation(name: str, values: Iterable[object]) -> str:
    """The argument of `--vary`. A text, such as "0.5..3:6", is already in that form."""
    if isinstance(values, str):
        return f"{name}={values}"
    listed = _plain(name, values)
    if not isinstance(listed, list):
        raise bad_input(
            f"`{name}` has no values to vary",
            f"found {values!r}",
            'give a list, such as [0.5, 1, 2], or a range, such as "0.5..2:4"',
        )
    return f"{name}={','.join(map(_as_yaml, listed))}"


def _as_yaml(value: Plain) -> str:
    # JSON is YAML, and its quotes keep a text such as "1" or "a: b" a text.
    return json.dumps(value, ensure_ascii=False)


def _plain(name: str, value: object) -> Plain:
    if getattr(getattr(value, "dtype", None), "kind", None) in ("M", "m"):
        # numpy would turn these into counts of nanoseconds.
        raise bad_input(f"`{name}` cannot be set", f"found {value!r}", "give a date as a text, and a time as a number")
    if hasattr(value, "tolist"):  # numpy's numbers and arrays, and pandas' series
        value = value.tolist()
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real | decimal.Decimal):
        if not math.isfinite(value):
            raise bad_input(f"`{name}` cannot be set", f"found {value}", "give a finite number")
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.path.abspath(os.fsdecode(value))  # noqa: PTH100
    if isinstance(value, Mapping):
        return {str(key): _plain(name, item) for key, item in value.items()}
    # A set has no order, and a frame would give only its columns' names.
    if isinstance(value, Iterable) and not isinstance(value, bytes | Set) and not hasattr(value, "columns"):
        return [_plain(name, item) for item in value]
    raise bad_input(
        f"`{name}` cannot be set",
        f"its value is a {type(value).__name__}",
        "give a number, a text, a list or a dict; a table goes in `inputs=`",
    )
