import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from beamsmith.study.executors import run_tasks, stop_if_cancelled


def test_each_result_arrives_with_its_number_and_a_given_executor_stays_open():
    with ThreadPoolExecutor(2) as pool:
        for executor in (None, pool, pool):
            results = {}
            tasks = [partial(pow, n, 2) for n in range(9)]
            run_tasks(tasks, results.__setitem__, threads=2, executor=executor)
            assert results == {n: n * n for n in range(9)}


def test_an_interrupt_stops_the_tasks_that_are_running():
    running = threading.Event()

    def endless():
        running.set()
        while True:
            stop_if_cancelled()

    def interrupt(number, result):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_tasks([running.wait, endless, endless, endless], interrupt, threads=2)
