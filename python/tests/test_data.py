import numpy as np
import pandas as pd
import pytest


def means(result):
    return result.level_mean.to_numpy()


@pytest.mark.parametrize("shaped", [
    lambda y: y, lambda y: y[:, None], lambda y: y.tolist(), lambda y: y.astype(np.float32), lambda y: y.astype(">f8"),
    lambda y: np.c_[y, y][:, 0], lambda y: pd.Series(y), lambda y: {"volume": y}, lambda y: y.astype([("volume", float)]),
    lambda y: pd.DataFrame({"volume": y.astype(str), "note": [["a\nb\0"]] * len(y)}),
    lambda y: pd.DataFrame({"volume": pd.Categorical(y)}),
])
def test_every_shape_of_data_gives_the_same_answer(level, nile, shaped):
    assert (means(level.filter(shaped(nile.volume.to_numpy()))) == means(level.filter(nile))).all()


@pytest.mark.parametrize("holed", [
    lambda y, gap: pd.array(np.where(gap, None, y), "Int64"), lambda y, gap: pd.array(np.where(gap, None, y), "Float64"),
    lambda y, gap: np.where(gap, None, y), lambda y, gap: np.ma.array(y, mask=gap),
])
def test_every_kind_of_missing_value_is_missing(level, nile, holed):
    volumes, gap = nile.volume.to_numpy(), nile.index % 7 == 3
    data = holed(volumes, gap)

    found = level.filter(data if isinstance(data, np.ndarray) else pd.Series(data))

    assert (means(found) == means(level.filter(np.where(gap, np.nan, volumes)))).all()


def test_arrays_stand_in_for_columns(robot, drive):
    named = robot.filter(drive)

    found = robot.filter(drive[["east", "north", "compass"]].to_numpy(), action=drive.push, time=drive.t, series=drive.run,
                         state=drive[["heading", "x", "y"]])

    assert found.equals(named)
    assert found.summary["rmse"] == named.summary["rmse"]


def test_a_three_dimensional_array_holds_series(level, nile):
    found = level.filter(nile.volume.to_numpy().reshape(4, 25, 1))

    assert (means(found[found.series_id == 2]) == means(level.filter(nile[50:75]))).all()


def test_an_arrays_columns_count_from_zero(level, nile):
    assert (means(level.filter(nile.to_numpy(), obs=[1])) == means(level.filter(nile))).all()
    with pytest.raises(ValueError, match=r"names the column 2. Give one of \[0, 1\]"):
        level.filter(nile.to_numpy(), obs=[2])


def test_rows_keep_their_labels_when_they_are_put_in_order(level, nile):
    swapped = nile.set_index(nile.index + 500).iloc[[0, 2, 1, *range(3, 100)]]

    with pytest.warns(UserWarning):
        found = level.filter(swapped, time="year")

    assert found.index.tolist() == list(range(500, 600))
    assert found.year.dtype == nile.year.dtype
    assert (means(found) == means(level.filter(nile))).all()


@pytest.mark.parametrize("times", [
    pd.date_range("2020-01-01", periods=103, freq="D"),
    pd.date_range("2020-03-28", periods=103, freq="60min", tz="Europe/Paris", name="when"),
    pd.date_range("2020-01-01 00:00:00.000000123", periods=103, freq="1001us"),
    pd.to_timedelta(np.arange(103) * 500, unit="ms"),
])
def test_an_index_of_times_is_the_time(level, nile, times):
    frame, name = nile[["volume"]].set_index(times[:100]), times.name or "time"
    with pytest.warns(UserWarning, match="skip"):
        gapped = level.filter(frame.drop(times[10:20]))

    assert (means(gapped) == means(level.filter(nile.volume.mask(nile.index // 10 == 1)).drop(range(10, 20)))).all()
    assert abs(pd.Index(level.forecast(frame, 3)[name]) - times[100:]).max() <= pd.Timedelta(1, "ns")


def test_whole_numbers_too_large_for_a_float_stay_apart(level, nile):
    found = level.filter(nile.assign(series_id=2 ** 62 + nile.index // 50))

    assert found.level_sd[50] == found.level_sd[0]
    assert found.series_id[50] == 2 ** 62 + 1


def test_a_forecasts_series_keep_their_type(level, nile):
    for series in pd.Categorical(nile.index // 50), np.where(nile.index < 50, "01", "a,b"):
        assert level.forecast(nile.assign(series_id=series), 1).series_id.tolist() == [series[0], series[99]]


def test_future_actions_and_times_may_be_arrays(robot, drive):
    first = drive[drive.run == 0]
    times = first.t.max() + np.array([0.5, 1.0])

    found = robot.forecast(first, times=times, actions=np.array([3.0, -3.0]))

    assert found.equals(robot.forecast(first, times=pd.DataFrame({"t": times}), actions=pd.DataFrame({"push": [3, -3]})))
    assert not found.equals(robot.forecast(first, times=times, actions=np.zeros(2)))


@pytest.mark.parametrize("broken, message", [
    (lambda nile: nile.assign(volume=np.where(nile.index == 5, np.inf, nile.volume)), "row 6, column 'volume'"),
    (lambda nile: nile.assign(volume=nile.volume.astype(object).mask(nile.index == 5, "high")), "'high' is not a number"),
    (lambda nile: nile.assign(volume=nile.volume * 1j), "is not a number"),
    (lambda nile: nile[:0], "no data rows"),
    (lambda nile: nile[[]], "no columns"),
    (lambda nile: nile[["volume", "volume"]], "both 'volume'"),
    (lambda nile: nile.to_numpy(), "has 2 columns. Give 1, for volume"),
    (lambda nile: np.zeros((2, 2, 2, 1)), "has the shape"),
    (lambda nile: [nile[["volume"]]] * 2, "list of tables"),
    (lambda nile: None, "cannot be None"),
])
def test_bad_data_is_a_value_error_that_names_the_place(level, nile, broken, message):
    with pytest.raises(ValueError, match=message):
        level.filter(broken(nile))


def test_the_callers_frame_is_left_as_it_was(level, nile):
    frame = nile.set_index("year")

    level.filter(frame, series=np.zeros(100))

    assert frame.columns.tolist() == ["volume"]
