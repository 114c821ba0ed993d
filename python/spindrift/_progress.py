"""Shows how training is going."""
import shutil
import sys
import time

_LOG_SECONDS = 10


class ProgressLine:
    """One line that is written over in a terminal or a notebook. A log gets a new line now and then."""

    def __init__(self) -> None:
        self._is_live = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._width = 0
        self._due = 0.0

    def __call__(self, line: str) -> None:
        if self._is_live:
            line = line[:shutil.get_terminal_size((130, 0)).columns - 1]
            print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width = len(line)
        elif time.monotonic() >= self._due:
            print(line, file=sys.stderr, flush=True)
            self._due = time.monotonic() + _LOG_SECONDS

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)
