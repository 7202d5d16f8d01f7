"""Where `--jobs` and `--scheduler` send the work."""

import contextlib
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor

from fracopt._errors import ProblemError, UnsupportedError
from fracopt._plugins.registry import missing_extra


@contextlib.contextmanager
def executor_for(jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is None and jobs == 1:
        yield None
    elif scheduler is None:
        with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
            yield pool
    elif jobs != 1:
        raise ProblemError("Give --jobs or --scheduler, not both.")
    elif missing := missing_extra("distributed", "dask"):
        raise UnsupportedError(f"--scheduler is unavailable, as {missing}")
    else:
        from distributed import Client

        try:
            client = Client(scheduler)
        except (OSError, ValueError) as error:
            raise ProblemError(f"No Dask scheduler answers at {scheduler}: {error}") from None
        with client:
            yield client.get_executor()
