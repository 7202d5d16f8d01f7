import contextlib
import os
import types
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import attrs
import pytest

import fracopt
from tests.support import thesis_example

ALPHAS = [k / 100 for k in range(1, 131)]
PROBLEMS = [thesis_example(alpha=alpha) for alpha in ALPHAS]
VALUES = pytest.approx([min(alpha, (2 + alpha) / 9) for alpha in ALPHAS])


def processes():
    return ProcessPoolExecutor(2, get_context("spawn"))


@pytest.mark.parametrize("executor", [contextlib.nullcontext, ThreadPoolExecutor, processes])
def test_results_come_in_order_and_errors_lose_nothing(executor):
    both_signs = fracopt.Problem([1], [1], bounds=(-1, 1))
    with executor() as pool, pytest.raises(fracopt.BatchError, match=r"problems\[1\]") as caught:
        fracopt.solve_many([PROBLEMS[0], both_signs, lambda: 0, *PROBLEMS[1:]], executor=pool)
    assert sorted(caught.value.errors) == [1, 2]
    assert caught.value.errors[1].negative.tolist() == [-1]
    assert [result.value for result in caught.value.results if result] == VALUES


@attrs.frozen
class EndsItsWorkerOnce:
    marker: str

    def __call__(self, step):
        if abs(step.value - 0.3) < 1e-9:
            with contextlib.suppress(FileExistsError):
                os.mkdir(self.marker)
                os._exit(1)


def test_on_dask_with_a_worker_killed_part_way(tmp_path):
    from distributed import Client, LocalCluster

    marker = tmp_path / "killed"
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        results = fracopt.solve_many(
            PROBLEMS, executor=client, callback=EndsItsWorkerOnce(str(marker))
        )
    assert marker.exists()
    assert [result.value for result in results] == VALUES


@pytest.mark.parametrize(
    "executor", [2, ThreadPoolExecutor, types.SimpleNamespace(submit=lambda work: work())]
)
def test_what_is_no_executor_is_refused(executor):
    with pytest.raises(fracopt.ProblemError, match=r"concurrent\.futures\.Executor"):
        fracopt.solve_many(PROBLEMS[:1], executor=executor)
