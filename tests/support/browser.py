"""Reports in a real browser, and what their players show."""

import base64
import json
import os
import shutil
import zlib
from contextlib import contextmanager
from itertools import count

import numpy as np
import pytest


def unpacked(footage):
    """What the page's script is given, without a browser."""
    head, _, planes = zlib.decompress(base64.b64decode(footage)).partition(b"\0")

    def array(item):
        if "packed" not in item:
            return item
        offset, length, width, unit = item["packed"]
        stored = np.frombuffer(planes, np.uint8, width * length, offset).reshape(width, length)
        folded = 256 ** np.arange(width) @ stored
        return np.cumsum((folded >> 1) ^ -(folded & 1)) * unit

    return json.loads(head, object_hook=array)


class Tab:
    """One for many tests, since each new one costs a process."""

    def __init__(self, browser):
        self.problems, self._allowed, self._visits = [], ("data:",), count()
        self.page = page = browser.new_context(offline=True).new_page()
        page.set_default_timeout(15_000)
        page.on("console", self._logged)
        page.on("pageerror", lambda error: self.problems.append(error))
        page.on("dialog", lambda dialog: (self.problems.append("a dialog"), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith(self._allowed) or self.problems.append(sent.url))

    def _logged(self, message):
        if message.type == "error" and "ERR_FILE_NOT_FOUND" not in message.text:
            self.problems.append(message.text)

    def visit(self, path, linked=None, address=""):
        """Loads a file anew, even if it is open already. It may request nothing but what is `linked`."""
        self._allowed = ("data:", path.as_uri(), (linked or path).as_uri())
        self.page.set_viewport_size({"width": 1280, "height": 900})
        self.page.goto(f"{path.as_uri()}?{next(self._visits)}" + (address and f"#{address}"))
        return self.page


@contextmanager
def chromium():
    path = os.environ.get("TGOSPA_BROWSER") or shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        pytest.skip("no Chromium on PATH or in TGOSPA_BROWSER")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
        yield browser
        browser.close()


# In one call, since each costs more than what it does.
_OPEN = """async (title) => {
    const theatre = document.getElementById('theatre'), due = Date.now() + 15000;
    const arrived = async () => {
        while (theatre.ariaBusy !== 'false') {
            if (Date.now() > due) throw Error('the player did not arrive');
            await new Promise((done) => setTimeout(done, 10));
        }
    };
    const set = (input, value, type) => {
        input.value = value;
        input.dispatchEvent(new Event(type, {bubbles: true}));
    };
    await arrived();
    if (title === null) return;
    const chooser = theatre.querySelector('select');
    set(chooser, [...chooser.options].find((option) => option.textContent === title).value, 'change');
    await arrived();
    const player = theatre.querySelector('.clip:not([hidden]) .player');
    set(player.querySelector('[type=range]'), 0, 'input');
    player.querySelector('.status button')?.click();
    player.focus();
    player.scrollIntoView();
}"""


class Player:
    """The player, with the focus. With a title, it goes to the start of that clip, with nothing marked."""

    def __init__(self, page, title=None):
        self.page, self.section = page, page.locator(".clip:not([hidden])")
        page.evaluate(_OPEN, title)

    @property
    def title(self):
        return self.page.locator(".chooser option:checked").text_content()

    def find(self, selector):
        return self.section.locator(selector)

    @property
    def now(self):
        (now,) = self.find("output").all_text_contents()
        return now

    @property
    def story(self):
        return self.find(".story p").all_text_contents()

    def wait_for(self, now):
        self.find("output").get_by_text(now, exact=True).wait_for()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def seek(self, step):
        self.find("[type=range]").evaluate_all(
            "([range], step) => (range.value = step, range.dispatchEvent(new Event('input')))", step
        )

    def _each(self, pane, selector, script):
        return self.find(".view").nth(pane).locator(selector).evaluate_all(f"all => all.map(e => {script})")

    def states(self, pane=0):
        """{(side, id): state} of what is drawn."""
        found = self._each(pane, ".shape", "[e.dataset.side, e.dataset.id, e.dataset.state]")
        return {(side, name): state for side, name, state in found}

    def marked(self, pane=0):
        return {tuple(each) for each in self._each(pane, ".shape.marked", "[e.dataset.side, e.dataset.id]")}

    def labels(self, pane=0):
        return sorted(self._each(pane, ".tag", "e.textContent"))

    def all_labels(self, pane=0):
        """Those of correct matches too."""
        self.find("[name=ids]").evaluate("box => box.checked || box.click()")
        return self.labels(pane)

    def boxes(self, pane=0):
        """{(side, id): (left, top, width, height)}, in the stage's pixels."""
        script = "[e.dataset.side, e.dataset.id, ...['x', 'y', 'width', 'height'].map(k => e.getBBox()[k])]"
        return {(side, name): box for side, name, *box in self._each(pane, ".shape", script)}

    def table(self, title, pane=0):
        self.find("details").evaluate("tables => tables.open = true")
        return self.find(f".listing:has(h3:text-is('{title}'))").nth(pane).locator("tbody tr")

    def rows(self, title, pane=0):
        return self.table(title, pane).evaluate_all(
            "all => all.map(r => [...r.cells].map(c => c.textContent))"
        )
