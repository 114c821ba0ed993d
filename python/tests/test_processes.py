import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest


def last_mean(model, frame):
    return model.filter(frame).level_mean.iloc[-1]


def test_threads_may_share_a_model(robot, drive):
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: robot.filter(drive, particles=100), range(8)))

    assert all(each.equals(robot.filter(drive, particles=100)) for each in found)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_is_told_to_spawn(level, nile):
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe()

    def child():
        try:
            sender.send(str(last_mean(level, nile)))
        except RuntimeError as error:
            sender.send(str(error))

    context.Process(target=child).start()

    assert receiver.poll(60) and "spawn" in receiver.recv()


def test_a_spawned_worker_takes_a_model(level, nile):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(last_mean, (level, nile)) == last_mean(level, nile)
