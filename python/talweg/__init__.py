"""Maintenance studies for check dams and debris basins.

>>> import talweg
>>> study = talweg.Study("claret")
>>> costs = study.table("costs", params={"inspection_years": 2})

Each call runs the `talweg` command, so Python and the command line share one store of results.
"""

from importlib.metadata import version

from ._binary import find_binary
from ._errors import InputError, StageError, TalwegError, TalwegWarning
from ._report import Report, Reproduction, Run
from ._study import Study, reproduce

__version__ = version("talweg")

__all__ = [
    "InputError",
    "Report",
    "Reproduction",
    "Run",
    "StageError",
    "Study",
    "TalwegError",
    "TalwegWarning",
    "find_binary",
    "reproduce",
]
