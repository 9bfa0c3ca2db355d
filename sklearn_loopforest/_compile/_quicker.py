"""Ways to compile sooner. None changes what the machine code computes."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import llvmlite.binding as llvm
from numba.core.compiler import Compiler, Flags

# Kernels have no closures, array expressions or `with`, and nothing to free.
_NEEDLESS = {
    "inline_closure_likes",
    "inline_inlinables",
    "inline_overloads",
    "ir_legalization",
    "nopython_rewrites",
    "with_lifting",
}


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


class _Flags(Flags):
    """Options that all count as equal, since kernels and helpers compute alike.

    numba looks up every operator by the caller's options. That is slow, and it would
    compile a helper once for the kernels that call it and again for the helpers.
    """

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags)


class KernelCompiler(Compiler):
    """Leaves out the passes that kernels do not need, and optimises them lightly.

    These compilers replace private methods of numba. If those are ever renamed,
    compiling only takes longer.
    """

    unrolls = False  # Most loops are too short to gain from it.

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.flags = _Flags(self.state.flags)
        codegen = self.state.targetctx.codegen()
        self.state.library = library = codegen.create_library("loopforest")
        library.enable_object_caching()
        # Older releases of numba have no pass builder.
        if _has(library, "_final_module") and _has(codegen, "_pass_builder", "_tm"):
            settings = codegen._tm, self.unrolls
            library._optimize_functions = partial(_simplify, *settings)
            library._optimize_final_module = partial(_optimize, *settings, library)

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [p for p in pipeline.passes if p[0].name() not in _NEEDLESS]
        pipeline.finalize()
        return [pipeline]


class UnrollingCompiler(KernelCompiler):
    unrolls = True


class HelperCompiler(KernelCompiler):
    """Does not optimise a helper at all, since each kernel optimises its own copy."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        library = self.state.library
        if _has(library, "_final_module", "_finalized", "_get_module_for_linking"):
            library._optimize_final_module = partial(_leave_to_kernels, library)


def _has(owner: object, *names: str) -> bool:
    return all(hasattr(owner, name) for name in names)


def _leave_to_kernels(library: Any) -> None:
    """Set aside the copy that kernels get, and ask for no machine code of the rest."""
    library._finalized = True
    library._get_module_for_linking()
    for function in library._final_module.functions:
        if not function.is_declaration:
            function.linkage = "available_externally"


def _simplify(machine: Any, unrolls: bool, module: Any) -> None:
    """Tidy each function on its own."""
    module.data_layout = str(machine.target_data)
    for function in module.functions:
        if not function.is_declaration:
            options = llvm.create_pipeline_tuning_options(
                speed_level=3 if unrolls else 1
            )
            builder = llvm.create_pass_builder(machine, options)
            builder.getFunctionPassManager().run(function, builder)


def _optimize(machine: Any, unrolls: bool, library: Any) -> None:
    """Optimise a whole kernel. Level 3 takes longer, and gives no faster code."""
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization = True
    options.loop_unrolling, options.loop_interleaving = unrolls, False
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(library._final_module, builder)
