"""Ways to compile sooner. None changes what the machine code computes."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from numba.core.compiler import Compiler


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Pause the collector, which would keep searching the compiler's many objects."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class KernelCompiler(Compiler):
    """Optimises a kernel in one round, where numba has another for reference counts.

    Both compilers replace private methods of numba. If those are ever renamed,
    compiling only takes longer.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        library = self.state.targetctx.codegen().create_library("loopforest")
        library.enable_object_caching()
        library._optimize_final_module = partial(_optimize_once, library)
        self.state.library = library


class HelperCompiler(KernelCompiler):
    """Does not optimise a helper at all, since each kernel optimises its own copy."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        library = self.state.library
        if {"_final_module", "_finalized", "_get_module_for_linking"} <= {
            *dir(library)
        }:
            library._optimize_final_module = partial(_leave_to_kernels, library)


def _leave_to_kernels(library: Any) -> None:
    """Set aside the copy that kernels get, and ask for no machine code of the rest."""
    library._finalized = True
    library._get_module_for_linking()
    for function in library._final_module.functions:
        if not function.is_declaration:
            function.linkage = "available_externally"


def _optimize_once(library: Any) -> None:
    try:  # Level 3 takes longer, and the kernels run no faster.
        passes, builder = library._codegen._module_pass_manager(opt=2)
        module = library._final_module
    except (AttributeError, TypeError):  # Older releases of numba have other passes.
        type(library)._optimize_final_module(library)
    else:
        passes.run(module, builder)
