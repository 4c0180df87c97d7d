"""Solve many trials, here or on any Executor. A trial's result does not depend on where or when it ran."""

import hashlib
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, as_completed
from dataclasses import dataclass
from typing import Any

from sagecge import solvers
from sagecge.errors import DataError, SageError, SolveError
from sagecge.experiments.bench import Bench, Trial
from sagecge.solvers.progress import DELAY, watched
from sagecge.solvers.search import TOLERANCE
from sagecge.solvers.solving import check_options

TASKS = 64  # at most, for each carries the model

Reader = Callable[[Any, solvers.Solution], Any]  # takes what is wanted from a solved model
_worker = threading.local()


@dataclass(frozen=True)
class Batch:
    """How an experiment's solves are done: by which solver, where, and whether in view."""

    solver: Any = "newton"
    tolerance: float = TOLERANCE
    executor: Any = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        # Checked once, so that a mistyped option is not reported as the failure of every trial.
        check_options(self.solver, self.tolerance)
        if not (self.executor is None or isinstance(self.executor, Executor) or _is_dask(self.executor)):
            raise DataError(
                f"executor is {self.executor!r}. Give a concurrent.futures.Executor, such as "
                "ProcessPoolExecutor(2), or a Dask Client."
            )

    def solve(self, m: Any) -> solvers.Solution:
        return solvers.solve(m, self.solver, tolerance=self.tolerance, progress=False)

    def attempt(self, bench: Bench, trial: Trial, read: Reader) -> Any:
        """What was read from the trial's solution, or else the error."""
        try:
            bench.load(trial)
            return read(bench.m, self.solve(bench.m))
        except SageError as error:
            return type(error)(str(error))  # without the traceback, which holds the solver's arrays

    def attempt_all(self, bench: Bench, trials: Sequence[Trial], read: Reader, title: str) -> list[Any]:
        """The outcome of each trial, in order."""
        here = ((k, self.attempt(bench, trial, read)) for k, trial in enumerate(trials))
        outcomes: list[Any] = [None] * len(trials)
        with self.bar(title, len(trials)) as bar:
            for k, outcome in here if self.executor is None else self._spread(bench, trials, read):
                outcomes[k] = outcome
                bar.update()
        return outcomes

    def bar(self, title: str, total: int | None = None) -> Any:
        """A count of solves. Unless asked for, it appears only to someone who has had to wait."""
        from tqdm import tqdm

        hidden, delay = not watched(self.progress), 0 if self.progress else DELAY
        return tqdm(total=total, desc=title, unit=" solves", disable=hidden, delay=delay, leave=False)

    def _spread(self, bench: Bench, trials: Sequence[Trial], read: Reader) -> Iterator[tuple[int, Any]]:
        import cloudpickle  # unlike pickle, it carries the rules of a model written in a notebook or a script

        bench.close(())
        executor, model = self.executor, cloudpickle.dumps(bench.m)
        token = hashlib.sha256(model).hexdigest()
        if _is_dask(executor):  # sent once, and not with every task
            executor, model = executor.get_executor(pure=False), executor.scatter(model, hash=False)
        alone, size = Batch(self.solver, self.tolerance), -(-len(trials) // TASKS)
        tasks = {}
        try:
            for first in range(0, len(trials), size):
                share = slice(first, first + size)
                work = pickle.dumps((alone, trials[share], read))
                tasks[_submit(executor, token, model, work)] = range(len(trials))[share]
            for task in as_completed(tasks):
                try:
                    outcomes = pickle.loads(task.result())
                except Exception as error:  # a worker that dies must not take the others' results with it
                    lost = SolveError(
                        f"Its worker stopped ({type(error).__name__}: {error}). "
                        "Use fewer workers if memory ran out, or none to see the fault."
                    )
                    outcomes = [lost] * len(tasks[task])
                yield from zip(tasks.pop(task), outcomes, strict=True)
        finally:
            for task in tasks:
                task.cancel()


def _is_dask(executor: Any) -> bool:
    return hasattr(executor, "get_executor")


def _submit(executor: Executor, *arguments: Any) -> "Future[bytes]":
    try:
        return executor.submit(_work, *arguments)
    except BrokenExecutor as error:  # by a worker that died in an earlier task
        task: Future[bytes] = Future()
        task.set_exception(error)
        return task
    except RuntimeError as error:
        raise DataError(f"The executor takes no work: {error}. Use it within its `with` block.") from None


def _work(token: str, model: bytes, work: bytes) -> bytes:
    """Each thread keeps its own copy of the batch's model, and so compiles it once."""
    import cloudpickle

    if getattr(_worker, "token", None) != token:
        vars(_worker).clear()
        _worker.bench, _worker.token = Bench(pickle.loads(model)), token
    batch, trials, read = pickle.loads(work)
    return cloudpickle.dumps([batch.attempt(_worker.bench, trial, read) for trial in trials])
