"""The built package, away from the checkout, and the compiler's cache."""

import os
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from numba.core.dispatcher import Dispatcher

from sklearn_loopforest import GeneralizedLandscape, preprocessing

from .helpers import ROOT, run_python, uniform
from .test_storage import forests

JOB = """
import sklearn_loopforest as package
print(package.persistence_forest([[0, 0], [6, 0], [6, 8], [0, 8]]).diagram)
print(package.__file__)
"""


@pytest.fixture
def site(tmp_path):
    """A folder with the contents of a freshly built wheel."""
    run_python("-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    return tmp_path / "site"


def run_job(site, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(site), **variables}
    diagram, path = run_python("-c", JOB, cwd=site.parent, env=environment).splitlines()
    assert diagram == "[[4. 5.]]"
    assert path.startswith(str(site))


@pytest.mark.slow
def test_the_wheel_runs_where_nothing_can_be_written(site):
    assert (site / "sklearn_loopforest" / "py.typed").exists()
    assert not (site / "tests").exists()
    # Permissions do not stop root, but a file in a folder's place stops anyone.
    for module in list(site.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    nowhere = str(site / "sklearn_loopforest" / "py.typed" / "home")
    run_job(site, HOME=nowhere, XDG_CACHE_HOME=nowhere)
    assert not list(site.parent.rglob("*.nbi"))


@pytest.mark.slow
def test_several_new_processes_compile_at_once(site):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(run_job, [site] * 3))
    cached = {path: path.stat().st_mtime_ns for path in site.rglob("*.nb?")}
    assert cached
    run_job(site)
    assert {path: path.stat().st_mtime_ns for path in site.rglob("*.nb?")} == cached


def test_each_kernel_has_one_signature():
    cloud = uniform(500)
    cloud.flags.writeable = False
    for sample in [*forests(), cloud, cloud.T.copy().T, cloud[::2].astype("f4")]:
        if sample is cloud:
            preprocessing.CloudPreprocessor(normalize=True).transform([sample])
        if len(getattr(sample, "bars", sample)):
            model = GeneralizedLandscape(["auto", "excess_components"])
            model.fit_transform([sample])
            model.explain(sample, 0)
    kernels = {
        value
        for name, module in list(sys.modules.items())
        if name.startswith("sklearn_loopforest")
        for value in vars(module).values()
        if isinstance(value, Dispatcher)
    }
    assert len(kernels) > 30
    assert [k.__name__ for k in kernels if len(k.signatures) > 1] == []
