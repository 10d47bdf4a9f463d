"""Running chunks on this machine's cores or on a Dask cluster. Results come in the order of the chunks."""

import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any

from gridworth import __version__
from gridworth.errors import GridworthError
from gridworth.simulation.chunks import Job, Tally, run_chunk

Chunks = Iterator[tuple[int, int]]

CONNECT_SECONDS = 5.0
WORKER_SECONDS = 30.0  # how long a cluster may have no worker


def on_threads(job: Job, chunks: Chunks, workers: int) -> Generator[Tally, None, None]:
    pool = ThreadPoolExecutor(workers)
    try:
        for future in _ahead(chunks, lambda *chunk: pool.submit(run_chunk, job, *chunk), lambda: 2 * workers):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def on_cluster(job: Job, chunks: Chunks, address: str) -> Generator[Tally, None, None]:
    """The job is itself a task, not scattered data, so the scheduler can make it again when a worker is lost."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise GridworthError("A cluster needs the dask extra: pip install 'gridworth[dask]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GridworthError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Start one with `dask scheduler`, "
            "and workers with `dask worker ADDRESS`."
        ) from None
    with client:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            parcel = client.submit(bytes, pickle.dumps(job), pure=False)

        task = _task_for(__version__)

        def submit(index: int, years: int) -> Any:
            return client.submit(task, parcel, index, years, pure=False, priority=-index)

        try:
            for future in _ahead(chunks, submit, lambda: 2 * sum(client.nthreads().values())):
                yield _wait_for(client, future, address)
        except (OSError, KilledWorker, CancelledError) as error:
            raise GridworthError(f"The cluster at {address} failed in mid-run: {error}") from None
        except ImportError as error:
            raise GridworthError(f"{error} Install Gridworth {__version__} on every worker of {address}.") from None


def _task_for(version: str) -> Callable[[bytes, int, int], Any]:
    """The task checks its worker each time, as one may join late.

    Being local, it is sent as code and not by name, so it loads on a worker with any version of Gridworth, or none.
    """

    def task(parcel: bytes, index: int, years: int) -> Any:
        from distributed import get_worker

        worker = get_worker()
        name = worker.address if worker.name == worker.address else f"'{worker.name}' at {worker.address}"
        try:
            from gridworth import __version__ as installed
        except ImportError as error:
            raise ImportError(f"The worker {name} cannot import Gridworth: {error}.") from None
        if installed != version:
            raise ImportError(f"The worker {name} has Gridworth {installed}, not {version}.")
        from gridworth.simulation.chunks import run_chunk

        return run_chunk(pickle.loads(parcel), index, years)

    return task


def _wait_for(client: Any, future: Any, address: str) -> Tally:
    last_seen = time.monotonic()
    while True:
        try:
            tally: Tally = future.result(timeout=1)
        except TimeoutError:
            if client.status != "running":
                raise OSError("the scheduler has gone") from None
            if client.nthreads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > WORKER_SECONDS:
                raise GridworthError(f"The cluster has no worker. Start one with `dask worker {address}`.") from None
        else:
            return tally


def _ahead(chunks: Chunks, submit: Callable[[int, int], Any], window: Callable[[], int]) -> Iterator[Any]:
    """The futures in order, with a few more under way, so that memory does not grow with the years."""
    pending: deque[Any] = deque()
    for chunk in chunks:
        pending.append(submit(*chunk))
        if len(pending) > window():
            yield pending.popleft()
    while pending:
        yield pending.popleft()
