import pytest

from sklearn_loopforest.filtrations import Alpha


@pytest.fixture
def builds(monkeypatch):
    """A list that grows by one with each alpha complex that is built."""
    calls, build = [], Alpha._lf_build

    def counted(self, samples, scope):
        calls.extend(map(len, samples))
        return build(self, samples, scope)

    monkeypatch.setattr(Alpha, "_lf_build", counted)
    return calls
