import pytest

from sklearn_loopforest.filtrations import Alpha


@pytest.fixture
def builds(monkeypatch):
    """A list that grows by one with each alpha complex that is built."""
    calls, build = [], Alpha._lf_build

    def counted(self, data):
        calls.append(len(data))
        return build(self, data)

    monkeypatch.setattr(Alpha, "_lf_build", counted)
    return calls
