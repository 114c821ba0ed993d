"""Learns a model."""
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ._frames import Data, Option, Path, listed
from ._job import Job, tables_in
from ._messages import warn
from ._model import Model
from ._progress import ProgressLine
from ._specification import specification_of


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the training. `model` is the best so far, or None if there was none yet."""

    def __init__(self, model: Model | None) -> None:
        super().__init__("Training was stopped." + (" This exception's `model` is the best so far." if model else ""))
        self.model = model


def train(
    data: Data | Sequence[Data],
    *,
    obs: Option = None,
    state: Option = None,
    action: Option = None,
    time: Option = None,
    series: Option = None,
    model: Path | None = None,
    initial: str | None = None,
    dynamics: str | None = None,
    measurement: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    progress: bool | Callable[[str], None] = True,
    **options: Option,
) -> Model:
    """Learns a model, as `spindrift train` does.

    Args:
        data: A data frame, a path, an array of readings, or a list of these with one for each recording.
        obs, state, action, time, series: The names of columns, or arrays of their values.
        model: A specification, as a path or as TOML text of several lines.
        initial, dynamics, measurement: Equations, in place of `model`.
        parameters: The equations' constants and their first values.
        progress: Whether to show progress on standard error, or a function that takes each line.
        options: The tool's other options, such as `seed`, `latent`, `angles` and `validation`.
    """
    job = Job()
    options = {"obs": obs, "state": state, "action": action, "time": time, "series": series, **options}
    parts = {"initial": initial, "dynamics": dynamics, "measurement": measurement}
    equations = {part: text for part, text in parts.items() if text is not None}
    if equations or parameters:
        if model is not None:
            raise ValueError("There are two specifications. Leave out `model`, or the equations and their parameters.")
        # Named here, a state needs no column: it is hidden where the data has none.
        states = listed(options.pop("state")) if isinstance(state, (str, list, tuple)) else []
        job.specification = specification_of(states, equations, parameters or {})
    elif isinstance(model, str) and "\n" in model:
        job.specification = model
    else:
        options["model"] = model

    # A specification may name its own time, which an option would override.
    job.add_data(tables_in(data, "data"), options, finds_time=model is None)
    job.add_options(options)

    line = ProgressLine()
    try:
        trained = Model(job.make("train", progress=progress if callable(progress) else line if progress else None))
    except KeyboardInterrupt:
        raise Interrupted(None if job.made is None else Model(job.made)) from None
    finally:
        line.clear()
    warn(trained.warnings)
    return trained
