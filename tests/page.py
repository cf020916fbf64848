"""The page in target/web, end to end in headless Chromium, on both graphics paths. `scripts/test` runs this."""
import base64
import functools
import http.server
import shutil
import threading
import time
import unittest
import zlib
from pathlib import Path

from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
WEBGPU = ["--enable-unsafe-webgpu", "--enable-features=Vulkan", "--use-vulkan=swiftshader", "--use-angle=swiftshader",
          "--use-webgpu-adapter=swiftshader"]
NO_WEBGL = """const given = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...more) { return kind.startsWith("webgl") ? null : given.call(this, kind, ...more); };"""
PICTURE = {"x": 0, "y": 120, "width": 560, "height": 400}
# Where the controls are in a window of 1000 by 700.
ANGLE_SLIDER, EXPORT_TAB, DRAWING, EXPORT_BUTTON = (800, 216), (895, 60), (775, 105), (718, 546)


class Files(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


def scene_in(page):
    data = page.evaluate("location.hash").split("=")[1]
    return zlib.decompress(base64.urlsafe_b64decode(data + "===")).decode()


class Page(unittest.TestCase):
    def open(self, flags, script, scene):
        files = functools.partial(Files, directory=Path(__file__).resolve().parent.parent / "target")
        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), files)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        playwright = sync_playwright().start()
        self.addCleanup(playwright.stop)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET + flags)
        self.page, self.errors = browser.new_page(viewport={"width": 1000, "height": 700}), []
        self.page.set_default_timeout(120_000)
        self.page.add_init_script(script)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        data = base64.urlsafe_b64encode(zlib.compress(scene.encode())).decode().rstrip("=")
        self.page.goto(f"http://127.0.0.1:{server.server_port}/web/#v1={data}")

    def until(self, what, holds):
        end = time.monotonic() + 120
        while not holds():
            self.assertLess(time.monotonic(), end, f"{what} never happened; {self.errors}")
            self.page.wait_for_timeout(200)

    def click(self, at):
        self.page.mouse.click(*at, delay=300)
        self.page.wait_for_timeout(1000)

    def has_picture(self):
        """A PNG of one colour is far smaller."""
        return self.page.is_hidden("#notice") and len(self.page.screenshot(clip=PICTURE)) > 6000

    def tour(self, flags, script=""):
        self.open(flags, script, 'title = "Mine"\nkind = "dragon"\ndepth = 9\n')
        page = self.page
        self.until("the first picture", self.has_picture)
        self.assertEqual(page.title(), "Mine - dragonfold")
        self.click(ANGLE_SLIDER)
        self.until("the slider's edit", lambda: "angle" in scene_in(page))
        edited = scene_in(page)
        page.reload()
        self.until("the picture after a reload", self.has_picture)
        self.assertEqual(scene_in(page), edited)

        page.evaluate("""() => { const data = new DataTransfer(); data.setData("text/plain", "axiom: F\\nF -> F[+F]F\\nangle: 30\\nn = 5");
                                 document.dispatchEvent(new ClipboardEvent("paste", { clipboardData: data })); }""")
        self.until("the paste", lambda: "F[+F]F" in scene_in(page))
        page.go_back()
        self.until("going back", lambda: page.title() == "Mine - dragonfold")

        self.click(EXPORT_TAB)
        self.click(DRAWING)
        with page.expect_download() as download:
            self.click(EXPORT_BUTTON)
        self.assertEqual(download.value.suggested_filename, "mine.svg")
        self.assertIn("<title>Mine</title>", Path(download.value.path()).read_text())
        self.assertEqual(self.errors, [])

    def test_webgl2(self):
        self.tour(["--disable-gpu"])

    def test_webgpu(self):
        self.tour(WEBGPU, NO_WEBGL)

    def test_neither_is_said_plainly(self):
        self.open(["--disable-gpu"], NO_WEBGL + "delete Navigator.prototype.gpu;", 'kind = "dragon"')
        self.until("the message", lambda: "WebGPU or WebGL2" in self.page.inner_text("#notice"))


if __name__ == "__main__":
    unittest.main()
