"""Test scenes are small, so they would seldom reach the solvers if they could take the short way."""

import pytest

from tgospa_eval import _metric


@pytest.fixture(params=["short", "general"])
def either_way(request):
    return request.param


@pytest.fixture(autouse=True)
def _way(request, monkeypatch):
    """The general way, except in tests that use `either_way` and in the short way's own."""
    way = request.getfixturevalue("either_way") if "either_way" in request.fixturenames else None
    if way != "short" and request.path.stem not in ("test_small", "test_over_time"):
        monkeypatch.setattr(_metric, "settle", lambda *_: None)
