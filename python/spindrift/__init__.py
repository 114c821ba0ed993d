"""Learns a state-space model from sequences, and tracks the hidden state with honest uncertainty.

    model = spindrift.train(frame, state=["x", "y"], obs=["gps_x", "gps_y"])
    track = model.filter(later)

Keywords follow the tool's options: `time_step=0.5` is `--time-step 0.5`. Bad input is a ValueError.
"""
from ._messages import SpindriftWarning
from ._model import Model, load, parse
from ._report import Report
from ._result import Result
from ._tracker import Estimate, Tracker
from ._training import Interrupted, train

__all__ = ["Estimate", "Interrupted", "Model", "Report", "Result", "SpindriftWarning", "Tracker", "load", "parse", "train"]
