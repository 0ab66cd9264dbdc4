"""Test scenes are small, so they would seldom reach the solvers if they could take the short way."""

from contextlib import nullcontext

import pytest

from tgospa_eval._small import general_way


@pytest.fixture(params=["short", "general"])
def either_way(request):
    return request.param


@pytest.fixture(autouse=True)
def _way(request):
    """The general way, except in tests that use `either_way` and in the short way's own."""
    way = request.getfixturevalue("either_way") if "either_way" in request.fixturenames else None
    short = way == "short" or request.path.stem in ("test_small", "test_over_time")
    with nullcontext() if short else general_way():
        yield
