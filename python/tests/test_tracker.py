import copy

import numpy as np
import pandas as pd
import pytest

import spindrift


def test_steps_give_the_numbers_of_filter(robot, drive):
    first = drive[drive.run == 0]
    expected, tracker = robot.filter(first, particles=200), robot.tracker(particles=200, quantiles=True)

    found = [tracker.step(row) for _, row in first.iterrows()]

    for part in "mean", "sd", "q05", "q95":
        columns = [f"{state}_{part}" for state in robot.states]
        assert ([getattr(each, part) for each in found] == expected[columns].to_numpy()).all()
    assert [each.log_likelihood for each in found] == expected.log_likelihood.tolist()
    assert tracker.summary["steps"] == len(first)


def test_a_step_without_readings_predicts_over_its_interval(level):
    tracker = level.tracker()
    before = tracker.step(1000)

    after = tracker.step(None, interval=2.5)

    assert after.sd[0] ** 2 == pytest.approx(before.sd[0] ** 2 + 2.5 * 1469.1, rel=1e-5)


@pytest.mark.parametrize("clock", [lambda t: t, lambda t: pd.Timestamp("2024-01-01") + pd.Timedelta(t, "s")])
def test_the_rows_times_give_the_intervals(robot, drive, clock):
    rows, timed, told = drive.iloc[[0, 1, 4]].to_dict("records"), robot.tracker(), robot.tracker()

    for row, interval in zip(rows, [1, 1, 3]):
        found, expected = timed.step({**row, "t": clock(row["t"])}), told.step(row, interval=interval)

    assert (found.sd == expected.sd).all()
    with pytest.raises(ValueError, match="interval"):
        timed.step({**rows[0], "t": clock(0)})


def test_a_reset_starts_from_a_known_state(level):
    tracker = level.tracker()
    tracker.step(1000)

    tracker.reset([700])

    assert tracker.step(np.nan).mean == pytest.approx([700])


def test_equations_read_the_time():
    model = spindrift.parse("""
        columns = { states = ["x"], observations = ["y"] }
        initial = { equations = "x ~ normal(0, 1)" }
        dynamics = { equations = "x' ~ normal(x, 0.001)" }
        measurement = { equations = "y ~ normal(x + t, 0.001)" }
    """)

    assert model.tracker(filter="gaussian").step(5.5, time=5).mean == pytest.approx([0.5], abs=1e-3)


@pytest.mark.parametrize("absurd", [1e7, np.inf])
def test_a_fault_is_named_and_warned_of_once(level, nile, absurd):
    tracker = level.tracker()
    assert {tracker.step(volume).fault for volume in nile.volume[:20]} == {None}

    with pytest.warns(spindrift.SpindriftWarning, match="step 20"):
        assert tracker.step(absurd).fault == "observation_ignored"
    assert tracker.step(1000).fault is None


@pytest.mark.parametrize("arguments, message", [
    (([1, 2], [0]), "'observation' has 2 values. Give 3"),
    ((1, [0]), "'observation' has 1 value. Give 3"),
    (([], [0]), "is empty"),
    (([1, 2, 3],), "'action' has 0 values. Give 1"),
    (({"east": 1, "north": 2, "push": 0},), "no 'compass'"),
    (([1, 2, object()], [0]), "not a row of numbers"),
])
def test_a_bad_row_is_refused_and_changes_nothing(robot, arguments, message):
    tracker = robot.tracker()

    with pytest.raises(ValueError, match=message):
        tracker.step(*arguments)

    assert tracker.summary["steps"] == 0


def test_a_tracker_cannot_be_copied(level):
    with pytest.raises(TypeError, match="Make another"):
        copy.deepcopy(level.tracker())
