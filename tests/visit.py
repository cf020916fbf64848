"""A visit to the page in target/web, as a person would make it: by pointer, keys and fingers."""
import contextlib
import io
import time
import tomllib
import unittest
from pathlib import Path

from PIL import Image

from browser import SPY, chromium, scene_in

PASTE = """(text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  document.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
}"""
DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
DRAGON = 'title = "Mine"\nkind = "dragon"\ndepth = 9\n[style]\nstroke = "#ff0000"\nstroke_width = 3\nbackground = "#0000ff"\n'
RED, BLUE, GREEN, ERROR = (255, 0, 0), (0, 0, 255), (0, 255, 0), (255, 140, 140)

# Where the controls are in a window of 1000 by 700.
GALLERY, OPEN, SAVE, SHARE, FIRST_PRESET = (50, 21), (123, 21), (173, 21), (224, 21), (120, 260)
ANGLE_SLIDER, EXPORT_TAB = (800, 216), (895, 60)
SIZE, PAPER, DPI, EXPORT_PICTURE = (860, 173), (860, 229), (860, 257), (718, 435)
DRAWING, EXPORT_DRAWING = (775, 105), (718, 591)
FILM, PNGS, FRAMES, DRAW_IN_FILM, EXPORT_FILM, CANCEL_FILM = (950, 105), (935, 136), (860, 349), (782, 448), (718, 591), (955, 591)
# The report of an earlier export takes a line under the button.
EXPORT_FILM_ABOVE_REPORT = 718, 568
# A design's panel is wider.
SOURCE, EXPORT_DESIGN = (900, 215), (620, 421)


class Visit(unittest.TestCase):
    """The tests of one class share a browser."""
    api = "WebGL2"

    @classmethod
    def setUpClass(cls):
        stack = contextlib.ExitStack()
        cls.addClassCleanup(stack.close)
        cls.browser, cls.address = stack.enter_context(chromium(cls.api))

    def open(self, link, script="", in_workers="", **window):
        window = {"viewport": {"width": 1000, "height": 700}, **window}
        context = self.browser.new_context(permissions=["clipboard-read", "clipboard-write"], **window)
        self.addCleanup(context.close)
        if in_workers:
            context.route("**/worker.js", lambda route: route.fulfill(content_type="text/javascript", body=in_workers + route.fetch().text()))
        self.page, self.errors = context.new_page(), []
        self.addCleanup(lambda: self.assertEqual(self.errors, []))
        self.page.set_default_timeout(120_000)
        self.page.add_init_script(SPY + script)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda it: it.url.startswith((self.address, "data:", "blob:")) or self.errors.append(it.url))
        self.page.goto(self.address + link)
        return self.page

    def until(self, what, holds):
        end = time.monotonic() + 120
        while not holds():
            self.assertLess(time.monotonic(), end, f"{what} never happened; {self.errors}")
            self.page.wait_for_timeout(100)

    def settle(self):
        """Lets the controls be drawn a few times, however slow the machine is."""
        self.page.evaluate("async () => { for (let n = 0; n < 6; n++) await new Promise(requestAnimationFrame); }")

    def click(self, *places):
        for place in places:
            for act in (lambda: self.page.mouse.move(*place), self.page.mouse.down, self.page.mouse.up):
                act()
            self.settle()

    def write(self, place, text):
        self.click(place)
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(text)
        self.settle()

    def pixels(self, color):
        """How many pixels of the window have this colour."""
        picture = Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")
        return sum(count for count, found in picture.getcolors(1 << 24) if found == color)

    def see_dragon(self):
        self.until("the picture", lambda: self.pixels(RED) > 500 and self.pixels(BLUE) > 50_000)

    def scene(self):
        return scene_in(self.page.evaluate("location.hash"))

    def download(self, *places):
        with self.page.expect_download() as download:
            self.click(*places)
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()

    def reload(self):
        self.page.reload()
        self.wait_for_controls()

    def wait_for_controls(self):
        self.page.wait_for_selector("#notice", state="hidden")
        self.settle()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def key_of(self, key):
        """A key of the scene in the address."""
        return tomllib.loads(self.scene()).get(key) if "#v1=" in self.page.evaluate("location.hash") else None

    def touch(self, kind, *fingers):
        points = [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(fingers)]
        self.session = getattr(self, "session", None) or self.page.context.new_cdp_session(self.page)
        self.session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        self.settle()
