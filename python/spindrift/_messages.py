"""The library's errors and warnings, in Python's terms."""
import re
import sys
import warnings
from collections.abc import Iterable
from types import FrameType

# A value that follows an option is a number or a placeholder, such as 0.5 or COLUMN.
_OPTION = re.compile(r"(?<![^\s(])('?)--([a-z][a-z0-9-]*)\1( (?=-?\d|[A-Z]+\b))?")


class SpindriftWarning(UserWarning):
    """A doubt about the data or the answer. docs/warnings.md says what to do about each."""


def reworded(message: str) -> str:
    """Names keywords where the message names the tool's options, and rows where it names the lines of a frame."""
    def keyword(option: re.Match[str]) -> str:
        name = option[2].replace("-", "_")
        return f"{name}=" if option[3] else f"`{name}`"

    return _OPTION.sub(keyword, message).replace(">, line ", ">, row ")


def warn(messages: Iterable[str]) -> None:
    """Warns from the nearest line that is the user's."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, SpindriftWarning, stacklevel=level)
