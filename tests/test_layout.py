"""The rules of docs/architecture.md, read off the source."""

import ast
import inspect
import re
from importlib import import_module
from importlib.util import resolve_name

import pytest

from .helpers import ROOT

PACKAGE = ROOT / "sklearn_loopforest"
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
LAYERS = re.findall(r"^\| `(\w+)` \|", PAGE, re.MULTILINE)
PUBLIC = [
    "",
    *(f".{name}" for name in LAYERS if name[0] != "_" and name != "summaries"),
]


def imports():
    """Yield each file's layer and tree, with the full name of all that it imports."""
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                base = "." * getattr(node, "level", 0) + (
                    getattr(node, "module", "") or ""
                )
                base = base and resolve_name(base, ".".join(parts[:-1]))
                for alias in node.names:
                    yield parts[1], f"{base}.{alias.name}".strip(".").split(".")


def test_a_folder_imports_only_from_those_above_it():
    assert {layer for layer, _ in imports()} - {"__init__"} <= set(LAYERS)
    ours = {(layer, name[1]) for layer, name in imports() if name[0] == PACKAGE.name}
    assert len(ours) > 40
    backwards = [
        (layer, source)
        for layer, source in ours
        if layer != "__init__" and LAYERS.index(source) > LAYERS.index(layer)
    ]
    assert not backwards


def test_all_kernels_are_in_the_core_which_knows_no_scikit_learn():
    compiling = {
        layer for layer, name in imports() if {"numba", "compiled"} & set(name)
    }
    assert compiling == {"_core"}
    assert "_core" not in {layer for layer, name in imports() if name[0] == "sklearn"}


def test_nothing_private_comes_from_other_libraries():
    theirs = [
        name for _, name in imports() if name[0] in ("sklearn", "joblib", "scipy")
    ]
    assert theirs
    assert not [name for name in theirs if any(part[0] == "_" for part in name)]
    assert all(len(name) == 2 for name in theirs if name[0] == "joblib")


@pytest.mark.parametrize("module", PUBLIC)
def test_public_names_have_source_and_an_example(module):
    module = import_module(PACKAGE.name + module)
    for name in module.__all__:
        obj = getattr(module, name)
        assert re.search(rf"(class|def) {name}\b", inspect.getsource(obj))
        assert ">>>" in obj.__doc__ or issubclass(obj, Warning), name


def test_folders_use_each_other_through_their_init():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level and node.module:
                target = path.parents[node.level - 1].joinpath(*node.module.split("."))
                near = target.parent in (path.parent, PACKAGE, PACKAGE / "_core")
                assert target.is_dir() or near, (path, node.module)


@pytest.mark.parametrize("folder", ["plot", "inspection"])
def test_plots_and_inspection_read_no_private_attribute_of_others(folder):
    for path in (PACKAGE / folder).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and re.match(
                "_(?!_|replace)", node.attr
            ):
                assert ast.unparse(node.value) in ("self", "cls", "super()"), path
