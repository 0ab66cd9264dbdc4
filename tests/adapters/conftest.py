import pytest

from support.browser import chromium, visits


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def browse(browser):
    with visits(browser) as visit:
        yield visit
