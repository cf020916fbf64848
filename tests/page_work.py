"""Nothing that is typed in the page is lost or changed."""
import base64
import random
import tomllib

from browser import fragment
from visit import *  # noqa: F403

TEXT = "size = 25\nstartshape A\nshape A { SQUARE [h 120 sat 1 b 1] }\n"
DESIGN = f'title = "Mine"\nkind = "cfdg"\nsource = """\n{TEXT}"""\n'
SYSTEM = "axiom: F\nF -> F[+F]F\nangle: 30\nn = 3"


class Work(Visit):
    def open_design(self):
        page = self.open(fragment(DESIGN))
        self.until("the design", lambda: self.pixels(GREEN) > 50_000)
        return page

    def append(self, text):
        self.click(SOURCE)
        self.press("Control+End")
        self.page.keyboard.type(text)
        self.settle()

    def saved(self, *places):
        return tomllib.loads(self.download(*places or [SAVE])[1].decode())

    def assert_asks_and_saves(self):
        """Opens a preset, and answers the question about unsaved work with Enter. Returns what that saves."""
        self.click(GALLERY, FIRST_PRESET)
        with self.page.expect_download() as download:
            self.press("Enter")
        return tomllib.loads(download.value.path().read_text())

    def test_text_with_a_mistake_survives_undo_reload_and_another_scene(self):
        self.open_design()
        self.append("shape B {")
        self.press("Control+z")
        self.until("the undo", lambda: "{" not in self.key_of("source").removeprefix(TEXT))
        self.press("Control+Shift+z")
        self.reload()
        self.until("the mark", lambda: self.pixels(ERROR) > 20)
        self.assertEqual(self.assert_asks_and_saves()["source"], TEXT + "shape B {")

    def test_a_stopped_animation_is_unsaved_after_a_reload_and_a_saved_scene_is_not(self):
        page = self.open(fragment(DRAGON))
        self.see_dragon()
        self.press("Space")
        page.wait_for_timeout(1500)
        self.press("Space")
        self.reload()
        self.assertLess(self.assert_asks_and_saves()["angle"], 90)
        self.reload()
        page.evaluate(PASTE, SYSTEM)
        self.until("the paste", lambda: self.key_of("kind") == "lsystem")

    def test_a_texts_undo_belongs_to_its_scene(self):
        page = self.open_design()
        self.append("# mine")
        self.saved()
        page.evaluate(PASTE, SYSTEM)
        self.until("the paste", lambda: self.key_of("kind") == "lsystem")
        pasted = self.key_of("source")
        self.click((900, 300))
        page.keyboard.type("#")
        self.until("the typing", lambda: self.key_of("source") != pasted)
        self.press(*["Control+z"] * 3)
        self.assertEqual(self.saved()["source"], pasted)

    def test_a_link_that_does_not_open_stays_until_an_edit(self):
        for link in fragment(DRAGON)[:-20], fragment(DRAGON).replace("#v1", "#v2"):
            page = self.open(link)
            self.until("the message", lambda: self.pixels(ERROR) > 20)
            self.press("+")
            page.wait_for_timeout(1500)
            self.assertEqual(page.evaluate("location.hash"), link)
            self.click(ANGLE_SLIDER)
            self.until("the edit", lambda: page.evaluate("location.hash") != link)

    def test_a_scene_too_long_for_a_link_clears_the_address_and_is_kept(self):
        page = self.open(fragment(DRAGON))
        self.see_dragon()
        long = DRAGON.replace("Mine", "Long") + "# " + base64.b64encode(random.Random(1).randbytes(900_000)).decode()
        page.evaluate(DROP, {"long.toml": long})
        self.until("the empty address", lambda: page.evaluate("location.hash") == "")
        self.reload()
        self.assertIn(long, self.download(SAVE)[1].decode())

    def test_a_closed_tabs_work_is_offered_to_the_next(self):
        first = self.open_design()
        self.append("shape B {")
        self.page = first.context.new_page()
        first.close(run_before_unload=True)
        self.page.goto(self.address)
        self.wait_for_controls()
        self.press("Enter")
        self.until("the recovery", lambda: self.key_of("source") == TEXT + "shape B {")

    def test_text_for_pasting_outlasts_a_click_outside_and_a_reload(self):
        page = self.open(fragment(DRAGON))
        self.see_dragon()
        page.evaluate(PASTE, "Dear diary")
        self.settle()
        self.click((20, 680))
        self.reload()
        self.assertIn("Dear diary", page.evaluate("localStorage.getItem(history.state.key)"))

    def test_a_double_click_exports_once_and_leaving_during_an_export_asks(self):
        page, downloads, questions = self.open(fragment(DRAGON)), [], []
        page.on("download", lambda it: downloads.append(it))
        page.on("dialog", lambda it: (questions.append(it.type), it.dismiss()))
        self.see_dragon()
        self.click(EXPORT_TAB)
        page.mouse.dblclick(*EXPORT_PICTURE)
        self.until("the export", lambda: downloads)
        self.click(FILM, PNGS, DRAW_IN_FILM)
        self.write(FRAMES, "5000")
        self.click(EXPORT_FILM_ABOVE_REPORT)
        page.evaluate("setTimeout(() => location.reload())")
        self.until("the question", lambda: questions)
        self.assertEqual((questions, len(downloads)), (["beforeunload"], 1))

    def test_an_import_is_not_taken_from_an_earlier_drop(self):
        page = self.open(fragment(DRAGON))
        self.see_dragon()
        main = "import parts.cfdg\nstartshape Tile"
        page.evaluate(DROP, {"parts.cfdg": "shape Tile { SQUARE [h 120 sat 1 b 1] }", "first.cfdg": main})
        self.until("the design", lambda: self.pixels(GREEN) > 50_000)
        page.evaluate(DROP, {"second.cfdg": main})
        self.until("the request for the import", lambda: self.pixels(ERROR) > 20)
        self.assertEqual(self.key_of("title"), "first")

    def test_nothing_typed_is_lost_through_random_edits_reloads_and_undos(self):
        self.open_design()
        dice, wanted = random.Random(22), TEXT
        for step in dice.choices(["type", "reload", "undo", "redo"], k=12):
            before, wanted = wanted, wanted + "".join(dice.choices(["{", "}", "[s ", "2", "shape B ", "g", "é", "\"", "\n"], k=3))
            self.append(wanted[len(before):])
            if step == "reload":
                self.reload()
            elif step == "redo":
                self.press("Control+z", "Control+y")
            elif step == "undo":
                self.press("Control+z")
                # A slow machine may pause within the typing, which begins another step.
                typed, wanted = wanted, self.saved()["source"]
                self.assertTrue(wanted.startswith(before) and typed[:-1].startswith(wanted), wanted)
            self.assertEqual(self.saved()["source"], wanted, step)
