"""How every package compiles its kernels: lazily, cached on disk, and never stale.

Importing this module imports numba, so `borderalg` does that only where a kernel is called.
"""

import contextlib
import functools
import hashlib
import logging
import os
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import caching, cgutils, types
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGES = ("borderalg", "geometry", "growth", "analysis")
_imported_at = time.time()  # not in capitals, which would enter the fingerprint


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, and keep the result where a folder is writable."""
    dispatcher = numba.njit(error_model="numpy")(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = _FingerprintedCache(function)
    return cast(Function, dispatcher)


def subkernel(function: Function) -> Function:
    """Compile `function` for other kernels alone, which is quicker than `kernel`."""
    return cast(Function, numba.extending.register_jitable(error_model="numpy")(function))


def hot(function: Function) -> Function:
    """A `subkernel` without numba's memory manager: it counts no references and cannot allocate."""
    register = numba.extending.register_jitable(error_model="numpy", _nrt=False)
    return cast(Function, register(function))


def inline(function: Function) -> Function:
    """A `subkernel` that always melts into its caller, for the bodies of hot loops."""
    register = numba.extending.register_jitable(error_model="numpy", forceinline=True)
    return cast(Function, register(function))


@intrinsic
def check_interrupt(typing_context: Any) -> Any:
    """Inside a kernel, raise KeyboardInterrupt if Ctrl-C was pressed."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        returns_int = ir.FunctionType(ir.IntType(32), [])
        check = cgutils.get_or_insert_function(builder.module, returns_int, "PyErr_CheckSignals")
        with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, builder.call(check, []))):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(), generate


class _FingerprintedCache(caching.NullCache):
    """numba's disk cache, filed under a hash of all the source that a kernel can reach.

    numba alone looks only at the kernel's own file, and would miss a change in a callee.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @functools.cached_property
    def _disk(self) -> Any:
        if (fingerprint := _fingerprint(self._function.__module__)) is None:
            return caching.NullCache()
        try:
            disk = caching.FunctionCache(self._function)
        except RuntimeError:  # no folder is writable
            return caching.NullCache()
        name = f"{disk._impl.filename_base}-{fingerprint}"
        disk._cache_file = caching.IndexDataCacheFile(disk.cache_path, name, source_stamp=0)
        return disk

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        compiled = None
        with contextlib.suppress(Exception):  # a damaged cache only costs a compilation
            compiled = self._disk.load_overload(signature, target_context)
        if compiled is None:
            _announce_compilation()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):  # and so does a full disk
            self._disk.save_overload(signature, compiled)


@functools.cache
def _announce_compilation() -> None:
    logging.getLogger("capsidkit").warning("capsidkit: compiling kernels for their first use…")


@functools.cache
def _fingerprint(module_name: str) -> str | None:
    """Hash the source and constants of a module and of all that it imports from our packages.

    None if a file changed under this process, whose code may then be older than the file.
    """
    digest = hashlib.blake2b(repr(numba.config.BOUNDSCHECK).encode(), digest_size=8)
    reached = [module_name]
    for name in reached:
        module = sys.modules[name]
        with open(str(module.__file__), "rb") as source:
            digest.update(source.read())
            if os.fstat(source.fileno()).st_ctime > _imported_at:
                return None
        for key, value in vars(module).items():
            if key.isupper() and isinstance(value, int | float | tuple | bytes | np.ndarray):
                digest.update(value.tobytes() if hasattr(value, "tobytes") else b"%r" % (value,))
            home = _home_of(value)
            if home.partition(".")[0] in (*_PACKAGES, module_name) and home not in reached:
                reached.append(home)
    return digest.hexdigest()


def _home_of(value: object) -> str:
    is_module = isinstance(value, type(sys))
    return str(getattr(value, "__name__" if is_module else "__module__", ""))
