"""What talweg raises, and what it warns of."""


class TalwegError(Exception):
    """Any error of talweg's. Its text gives the place, the cause and a hint."""


class InputError(TalwegError, ValueError):
    """A pipeline, parameter, file or frame is wrong. The command's exit status is 2."""


class StageError(TalwegError, RuntimeError):
    """A stage failed. The results of the other stages are stored. The command's exit status is 1."""


class TalwegWarning(UserWarning):
    """An input is probably a slip. `stage` names the stage that found it, if one did."""

    def __init__(self, message: str, stage: str | None = None) -> None:
        super().__init__(message)
        self.stage = stage


def bad_input(problem: str, cause: str, hint: str) -> InputError:
    """An error in the form of the command's own."""
    return InputError(f"{problem}\n  cause: {cause}\n  hint: {hint}")
