import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from conftest import NILE, NILE_MODEL, tool

import spindrift

pytestmark = pytest.mark.filterwarnings("ignore::spindrift.SpindriftWarning")


def saved(model, path):
    model.save(path)
    return path.read_bytes()


@pytest.mark.parametrize("options, words", [
    ({"obs": ["volume"], "time": "year"}, ["--obs", "volume", "--time", "year"]),
    ({"model": NILE_MODEL}, ["--model", NILE_MODEL]),
    ({"model": NILE_MODEL.read_text()}, ["--model", NILE_MODEL]),
    ({"obs": "volume", "latent": 1, "method": "nf-dpf", "iterations": 3, "seed": 2},
     ["--obs", "volume", "--latent", 1, "--method", "nf-dpf", "--iterations", 3, "--seed", 2]),
])
def test_training_gives_the_tools_file(nile, tmp_path, options, words):
    tool("train", NILE, *words, "--out", tmp_path / "tool")

    assert saved(spindrift.train(nile, **options), tmp_path / "python") == (tmp_path / "tool").read_bytes()


def test_equations_as_strings_find_their_constants():
    random = np.random.default_rng(0)
    pushes, states = random.normal(size=600), [0.0]
    for push in pushes[1:]:
        states.append(0.8 * states[-1] + 0.5 * push + 0.1 * random.normal())
    frame = {"push": pushes, "seen": states + 0.1 * random.normal(size=600)}

    model = spindrift.train(frame, state="x", obs="seen", action="push", dynamics="x' = decay * x + gain * push",
                            measurement="seen = x", parameters={"decay": np.float64(0.5), "gain": {"value": 1, "min": 0}})

    found = model.summary["parameters"]
    assert (found["decay"], found["gain"]) == pytest.approx((0.8, 0.5), abs=0.03)


def test_recordings_may_be_lists_of_arrays(drive, tmp_path):
    runs = [run for _, run in drive.groupby("run")]
    frames = [run[["x", "east"]].set_axis(["state_1", "observation_1"], axis=1) for run in runs]

    model = spindrift.train([run.east.to_numpy() for run in runs], state=[run.x.to_numpy() for run in runs], method="kalman")

    assert saved(model, tmp_path / "arrays") == saved(spindrift.train(frames, method="kalman"), tmp_path / "frames")
    with pytest.raises(ValueError, match="one for each recording"):
        spindrift.train(frames, action=runs[0].push)


def test_held_out_data_may_be_a_frame(nile):
    model = spindrift.train(nile[:70], obs="volume", latent=1, method="kalman", validation=nile[70:])

    assert model.summary["training"]["held_out"]["steps"] == 30


def test_an_index_of_dates_is_the_time_unless_a_specification_names_another(nile):
    dated = nile.set_index(pd.date_range("2020-01-01", periods=100, name="day"))
    by_year = NILE_MODEL.read_text().replace("[columns]", '[columns]\ntime = "year"')

    assert spindrift.train(dated, obs="volume", latent=1, method="kalman").summary["columns"]["time"] == "day"
    assert spindrift.train(dated, model=by_year).summary["columns"]["time"] == "year"


def test_two_specifications_are_refused(nile):
    with pytest.raises(ValueError, match="two specifications"):
        spindrift.train(nile, model=NILE_MODEL, dynamics="level' = level")


def test_a_failing_progress_function_stops_the_training(nile):
    def progress(line):
        raise LookupError(line)

    with pytest.raises(LookupError, match="loss"):
        spindrift.train(nile, obs="volume", latent=1, method="nf-dpf", iterations=10 ** 6, progress=progress)


def test_training_shows_progress_and_ctrl_c_keeps_the_best_model():
    program = f"""
import signal, spindrift
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    spindrift.train({str(NILE)!r}, obs="volume", latent=1, method="nf-dpf", iterations=10 ** 6, particles=20000)
except KeyboardInterrupt as stop:
    print(type(stop).__name__, stop.model.summary["training"]["interrupted"], len(stop.model.filter({str(NILE)!r})))
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        assert "loss" in child.stderr.readline()
        child.send_signal(signal.SIGINT)

        assert child.communicate(timeout=120)[0] == "Interrupted True 100\n"
