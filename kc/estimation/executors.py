"""The caller's executor, checked and made to look the same whatever its kind."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from kc.errors import ExecutorError, InputError, quoted
from kc.estimation.parallel import available_cores

if TYPE_CHECKING:
    from concurrent.futures import Future


class AnyExecutor(Protocol):
    """A ``concurrent.futures.Executor``, or a ``dask.distributed.Client``."""

    @property
    def submit(self) -> Callable[..., Any]: ...


class Workers(NamedTuple):
    # Takes the name of the worker that should have the task, if any, then a function and its input.
    submit: Callable[..., Future[Any]]
    size: int  # How many runs can be made at once.


def workers_of(executor: AnyExecutor, size: int | None) -> Workers:
    """Check an executor. Without a ``size``, all of its workers are kept busy."""
    from concurrent.futures import Executor

    if dask := sys.modules.get("distributed"):
        if isinstance(executor, dask.Client):
            return _dask_workers(executor, {}, size)
        if isinstance(executor, dask.cfexecutor.ClientExecutor):
            # Its own futures log an error if one is cancelled while its result is on the way.
            return _dask_workers(executor._client, executor._kwargs, size)
    if not isinstance(executor, Executor):
        raise InputError(
            "the executor must be a concurrent.futures.Executor or a dask Client, "
            f"not {quoted(executor)}"
        )
    # The interface has no way to ask, but the standard pools and their imitators keep this.
    size = size or getattr(executor, "_max_workers", None) or available_cores()
    return Workers(lambda _, *task: executor.submit(*task), size)


def _dask_workers(client: Any, options: dict[str, Any], size: int | None) -> Workers:
    import asyncio

    if client.asynchronous:
        raise InputError("the executor is an asynchronous dask Client; kc needs a blocking one")
    if client.status != "running":
        raise ExecutorError(f"the executor is a dask Client that is {client.status}")
    try:
        size = size or sum(client.nthreads().values()) or available_cores()
    except OSError as error:
        raise ExecutorError(f"the dask scheduler does not answer: {error}") from error

    async def result_of(future: Any) -> Any:
        try:
            return await future
        finally:
            future.release()  # dask drops a task that nobody waits for.

    def submit(worker: str | None, *task: Any) -> Future[Any]:
        # If that worker has died meanwhile, any other may take the task.
        place = {"workers": [worker], "allow_other_workers": True} if worker else {}
        rules = options if "workers" in options else options | place
        future = client.submit(*task, **rules | {"pure": False}, priority=int(bool(worker)))
        return asyncio.run_coroutine_threadsafe(result_of(future), client.loop.asyncio_loop)

    return Workers(submit, size)
