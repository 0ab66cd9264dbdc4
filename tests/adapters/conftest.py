import pytest

from support.browser import Tab, chromium


@pytest.fixture(scope="module")
def tab():
    with chromium() as browser:
        yield Tab(browser)


@pytest.fixture
def browse(tab):
    """Opens files, and afterwards checks that they logged no error and requested nothing else."""
    tab.problems.clear()
    yield tab.visit
    assert tab.problems == []
