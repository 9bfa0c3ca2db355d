import pytest

from sklearn_loopforest.filtrations import Alpha


@pytest.fixture
def builds(monkeypatch):
    """A list that grows by one with each alpha complex that is built."""
    calls, build = [], Alpha._lf_build

    def counted(self, samples, kept):
        calls.extend(map(len, samples))
        return build(self, samples, kept)

    monkeypatch.setattr(Alpha, "_lf_build", counted)
    return calls
