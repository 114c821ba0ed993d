import html
import pickle

import numpy as np
import pytest


def test_bands_are_drawn_for_each_state_and_series(robot, drive):
    result = robot.filter(drive)

    axes = result.plot_bands(truth=drive).axes

    assert [axis.get_ylabel() for axis in axes] == ["x", "y", "heading"]
    assert len(axes[0].collections) == drive.run.nunique()
    mean, truth = axes[1].lines[:2]
    np.testing.assert_array_equal(mean.get_xydata(), result[result.run == 0][["t", "y_mean"]])
    np.testing.assert_array_equal(truth.get_ydata(), drive[drive.run == 0].y)


def test_a_slice_can_be_drawn_but_has_no_summary(level, nile):
    part = level.filter(nile, time="year")[10:20]

    assert part.plot_bands("level").axes[0].lines[0].get_xdata().tolist() == list(range(1881, 1891))
    with pytest.raises(AttributeError, match="not a slice"):
        part.summary
    with pytest.raises(ValueError, match="no bands for .*levl"):
        part.plot_bands("levl")


def test_a_forecast_is_drawn_for_each_series(level, nile):
    forecast = level.forecast(nile.assign(series_id=nile.index // 50), 2)

    assert [len(axis.lines) for axis in forecast.plot_bands().axes] == [2, 2]


def test_a_result_can_be_pickled(level, nile):
    result = level.filter(nile)

    assert pickle.loads(pickle.dumps(result)).equals(result)


@pytest.mark.parametrize("job", [lambda model, nile: model.filter(nile), lambda model, nile: model.smooth(nile),
                                 lambda model, nile: model.forecast(nile, 5)])
def test_a_report_has_charts_and_shows_in_a_notebook(level, nile, job, tmp_path):
    report = job(level, nile).report()
    report.save(tmp_path / "report.html")

    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert html.unescape(report._repr_html_().split('"')[1]) == report.html
