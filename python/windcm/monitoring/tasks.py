"""Run pure steps here or in other processes, while the caller alone writes to the store."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from typing import Any, TypeAlias

from threadpoolctl import threadpool_limits

from windcm._checks import count


@dataclass(frozen=True)
class Call:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]


def call(function: Callable[..., Any], *arguments: Any) -> Call:
    return Call(function, arguments)


# A chain of steps: it yields a call, and is sent the result or thrown the error.
Chain: TypeAlias = Generator[Call, Any, None]


def run_on_one_thread(step: Call) -> Any:
    """BLAS rounds by its thread count, and results must not depend on where a step runs."""
    with threadpool_limits(1):
        return step.function(*step.arguments)


class _InPlace(Executor):
    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future.set_result(function(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


@dataclass(frozen=True)
class Workers:
    executor: Executor
    width: int  # How many chains are under way at once.

    def run(self, chains: Iterable[Chain]) -> None:
        waiting = iter(chains)
        active: dict[Future[Any], Chain] = {}

        def advance(chain: Chain, done: Future[Any] | None) -> None:
            error = done and done.exception()
            try:
                step = chain.throw(error) if error else chain.send(done and done.result())
            except StopIteration:
                return
            active[self.executor.submit(run_on_one_thread, step)] = chain

        try:
            while True:
                while len(active) < self.width and (chain := next(waiting, None)):
                    advance(chain, None)
                if not active:
                    return
                for future in wait(active, return_when=FIRST_COMPLETED).done:
                    advance(active.pop(future), future)
        finally:
            for future in active:
                future.cancel()


class _Processes(Executor):
    """A pool that is made anew if a worker dies, so that one sensor's crash stops no other."""

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs

    def _pool(self) -> Executor:
        from joblib.externals.loky import get_reusable_executor

        return get_reusable_executor(self.jobs)

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._pool().submit(function, *args, **kwargs)


def workers(jobs: int) -> Workers:
    if count(jobs, "jobs") == 1:
        return Workers(_InPlace(), 1)
    # One more than there are workers, so that none waits while the caller writes.
    return Workers(_Processes(jobs), jobs + 1)
