"""The built package, away from the checkout, and the compiler's cache."""

import errno
import os
import pickle
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile
from numba.core.dispatcher import Dispatcher

from sklearn_loopforest import GeneralizedLandscape, persistence_forest, preprocessing
from sklearn_loopforest._compile._jit import compiled

from .helpers import ROOT, run_python, uniform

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


def environment_for(site, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    return environment | {"PYTHONPATH": str(site), **variables}


def run_in(site, code, **variables):
    return run_python(
        "-c", code, cwd=site.parent, env=environment_for(site, **variables)
    )


def run_job(site, **variables):
    diagram, path = run_in(site, JOB, **variables).splitlines()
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


@pytest.mark.slow
def test_a_damaged_or_outdated_cache_is_compiled_again(site):
    run_job(site)
    for k, path in enumerate(sorted(site.rglob("*.nb?"))):
        if k % 3:
            path.write_bytes(path.read_bytes()[: 0 if path.suffix == ".nbi" else 999])
    run_job(site)

    # A constant in one file, which compiled code in another has taken in.
    job = "import numpy as np; from sklearn_loopforest._sweep._by_cells import *\n"
    job += "from sklearn_loopforest._sweep._by_cells import _clear, _Drafts\n"
    job += "drafts = _Drafts(*np.zeros((5, 9), np.int32))\n"
    job += "_clear(drafts.up[:0], drafts, drafts.up[:0]); print(drafts.up[0])"
    assert run_in(site, job) == "-1\n"
    sets = site / "sklearn_loopforest" / "_compile" / "_sets.py"
    sets.write_text(sets.read_text().replace("ALONE = -1", "ALONE = -7"))
    assert run_in(site, job) == "-7\n"


def test_a_full_disk_only_costs_the_cache(monkeypatch):
    def full(*arguments):
        tried.append(arguments)
        raise OSError(errno.ENOSPC, "No space left on device")

    def double(x):
        return 2 * x

    tried = []
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert compiled(double)(4) == 8
    assert tried


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_one_line_while_it_compiles(site):
    def said():
        ours, theirs = os.openpty()
        options = {"cwd": site.parent, "env": environment_for(site), "stderr": theirs}
        subprocess.run([sys.executable, "-c", JOB], check=True, **options)
        os.write(theirs, b"end")
        text = b""
        while not text.endswith(b"end"):  # a terminal may deliver its text in parts
            text += os.read(ours, 9999)
        return text.decode().splitlines()

    first, _ = said()
    assert "compiling" in first
    assert said() == ["end"]


@pytest.mark.slow
def test_only_what_needs_an_extra_asks_for_it():
    code = """
import sys
for name in "gudhi matplotlib plotly meshio ase pymatgen polars pyarrow".split():
    sys.modules[name] = None
import numpy as np
from sklearn_loopforest import *
from sklearn_loopforest import filtrations, inspection, plot, preprocessing
cloud = np.random.default_rng(0).random((40, 4))
few = preprocessing.CloudPreprocessor(subsample=30, method="farthest")
assert HoleStatistics().fit_transform(few.transform([cloud[:, :3]])).any()
forest = persistence_forest(cloud / [1, 1, 1, 99], filtrations.Alpha(weighted=True))
for job in [
    lambda: persistence_forest(cloud),
    lambda: persistence_forest((cloud, None), filtrations.Precomputed()),
    lambda: plot.interactive_figure(forest),
    forest.bars[0].cycle().to_mesh,
]:
    try:
        job()
    except ImportError as error:
        print(str(error).split()[-1])
"""
    extras = run_python("-c", code).split()
    assert extras == ["[gudhi].", "[gudhi].", "[interactive].", "[mesh]."]


def test_no_dtype_or_layout_makes_anything_compile_again():
    def signatures():
        return {
            (value, signature)
            for name, module in list(sys.modules.items())
            if name.startswith("sklearn_loopforest")
            for value in vars(module).values()
            if isinstance(value, Dispatcher)
            for signature in value.signatures
        }

    def work(sample):
        preprocessing.CloudPreprocessor(normalize=True).transform([sample[:, :2]])
        for data, filtration in [(sample[:, :2], None), (sample, "cubical")]:
            names = ["auto", "shape", "excess_components"]
            model = GeneralizedLandscape(names, filtration=filtration)
            model.fit_transform([data])
            model.explain(
                pickle.loads(pickle.dumps(persistence_forest(data, filtration))), 0
            )

    data = uniform(500, 6) * 200
    work(data)
    work(data.astype(np.uint8))
    known = signatures()
    data.flags.writeable = False
    for dtype in ("f8", "f4", ">f8", "i2", "u8"):
        work(data.astype(dtype, order="F")[::2])
    work(data)
    assert len(known) > 30
    assert signatures() == known
