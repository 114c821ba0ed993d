import json
import pickle
import warnings

import numpy as np
import pytest
from conftest import DRIVE, DRIVE_MODEL, FIXTURES, NILE, NILE_MODEL, assert_is_the_tools, tool

import spindrift


@pytest.mark.parametrize("job, options, words", [
    ("filter", {}, []),
    ("filter", {"particles": 300, "seed": 4, "covariance": np.True_}, ["--particles", 300, "--seed", 4, "--covariance"]),
    ("smooth", {"particles": 100, "lag": 3}, ["--particles", 100, "--lag", 3]),
    ("forecast", {"steps": 4}, ["--steps", 4]),
])
@pytest.mark.filterwarnings("ignore::spindrift.SpindriftWarning")
def test_a_job_gives_the_tools_table(robot, drive, job, options, words):
    assert_is_the_tools(getattr(robot, job)(drive, **options), job, DRIVE_MODEL, DRIVE, *words)


def test_simulation_gives_the_tools_table(robot):
    assert_is_the_tools(robot.simulate(7, series=2, seed=3), "simulate", DRIVE_MODEL, "--steps", 7, "--series", 2, "--seed", 3)


def test_filtering_agrees_with_a_kalman_filter_written_here(level, nile):
    mean, variance, expected = 1000, 1e5, []
    for volume in nile.volume:
        gain = variance / (variance + 15099)
        mean, variance = mean + gain * (volume - mean), (1 - gain) * variance + 1469.1
        expected.append(mean)

    np.testing.assert_allclose(level.filter(nile).level_mean, expected, rtol=1e-6)


def test_the_summary_is_the_tools(level, nile):
    expected, found = json.loads(tool("filter", NILE_MODEL, NILE, "--json").stdout), level.filter(nile).summary

    assert {**found, "seconds": 0} == {**expected, "seconds": 0}


def test_a_doubt_is_a_warning_at_the_callers_line(level, nile):
    nile.loc[40, "volume"] = 1e7

    with pytest.warns(spindrift.SpindriftWarning, match="row 41") as caught:
        result = level.filter(nile)

    assert [(each.filename, str(each.message)) for each in caught] == [(__file__, line) for line in result.warnings]


@pytest.mark.parametrize("options, message", [
    ({"partcles": 10}, "does not take `partcles`. Did you mean `particles`?"),
    ({"particles": 0}, "`particles` cannot be '0'"),
    ({"obs": "flow"}, "there is no column 'flow'"),
    ({"out": "track.csv"}, "does not take `out`"),
    ({"obs": "a\0b"}, "null character"),
])
def test_a_bad_option_is_a_value_error_that_names_its_keyword(level, nile, options, message):
    with pytest.raises(ValueError) as caught:
        level.filter(nile, **options)

    assert message in str(caught.value)


def test_clouds_and_paths_come_when_asked_for(level, nile):
    result = level.smooth(nile, particles=200, paths=5, cloud_at=[0, 99])

    assert result.paths().groupby("path").size().tolist() == [100] * 5
    np.testing.assert_allclose(result.cloud().groupby("step").weight.sum().loc[[0, 99]], 1, rtol=1e-5)
    with pytest.raises(ValueError, match="no 'paths'"):
        level.smooth(nile).paths()


def test_a_model_survives_a_file_and_a_pickle(robot, drive, tmp_path):
    robot.save(tmp_path / "robot.safetensors")

    for copy in spindrift.load(tmp_path / "robot.safetensors"), pickle.loads(pickle.dumps(robot)):
        assert copy.filter(drive).equals(robot.filter(drive))


@pytest.mark.parametrize("path", sorted((FIXTURES / "formats").glob("model-v*.safetensors")), ids=lambda path: path.name)
def test_each_format_version_opens(path):
    expected = json.loads(tool("inspect", path, "--json").stdout)

    assert spindrift.load(path).summary["parameters"] == expected["parameters"]


def test_what_is_no_model_is_refused(tmp_path):
    with pytest.raises(ValueError, match="absent.safetensors"):
        spindrift.load(tmp_path / "absent.safetensors")
    with pytest.raises(ValueError, match="line 1"):
        spindrift.parse("= 3\n")


@pytest.mark.parametrize("name, column", [
    ("io/table.parquet", "a"), ("io/zstd.parquet", "a"), ("io/table.xlsx", "a"), ("matlab/v7.mat", "m_2"),
    ("cases/constant-column/const_test.csv.gz", "a"),
])
def test_the_compiled_readers_agree_with_the_tools(level, name, column):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = level.filter(FIXTURES / name, obs=column, time_step=0)

    assert_is_the_tools(result, "filter", NILE_MODEL, FIXTURES / name, "--obs", column, "--time-step", 0)


def test_a_matlab_file_of_version_7_3_is_refused_with_a_remedy(level):
    with pytest.raises(ValueError, match="save -v7"):
        level.filter(FIXTURES / "matlab" / "v73.mat", obs="m_2")
