"""Drives the page that `codec view` writes, in headless Chromium.

Usage: gallery_page.py CODEC
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

ASSETS = Path(__file__).parent.parent / "assets"
NAMES = ["<!--<script>\"&'.ortho", "<img src=x onerror=alert(1)>.ortho", "clip.ortho", "cut.ortho"]


def make_gallery(codec: Path, folder: Path) -> Path:
    (packed := folder / "packed").mkdir()
    for name, source in zip(NAMES, ["sample.png", "sample.png", "sample.y4m"], strict=False):
        subprocess.run([codec, "encode", "-q", "--effort=fast", ASSETS / source, packed / name], check=True)
    (packed / NAMES[3]).write_bytes((packed / NAMES[0]).read_bytes()[:200])
    made = subprocess.run(
        [codec, "view", packed, "--out-dir", folder / "shown"], capture_output=True, check=False
    )
    assert made.returncode == 1 and b"1 of 4 files failed" in made.stderr, made.stderr
    return folder / "shown"


def check(page: Page, shown: Path) -> None:
    troubles: list[str] = []
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("dialog", lambda dialog: troubles.append(dialog.message))
    page.on(
        "request", lambda sent: None if sent.url.startswith(shown.as_uri()) else troubles.append(sent.url)
    )
    (shown / "1.jpg").rename(shown / "late")
    page.goto((shown / "index.html").as_uri())
    expect(page.locator("main span")).to_have_text(NAMES)
    expect(page.locator("main p")).to_contain_text("cut short")

    page.locator("main button").first.click()
    expect(page.locator("#stage img")).to_have_attribute("src", "0.jpg")
    page.keyboard.press("ArrowRight")
    expect(page.locator("footer")).to_contain_text(f"{NAMES[1]} is shown small")
    (shown / "late").rename(shown / "1.jpg")
    expect(page.locator("#stage img")).to_have_attribute("src", "1.jpg")
    page.get_by_label("Next").click()
    expect(page.locator("#stage video")).to_have_js_property("ended", True, timeout=20_000)
    page.keyboard.press("Escape")
    expect(page.locator("dialog")).to_be_hidden()
    assert not troubles, troubles


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        check(browser.new_page(), make_gallery(Path(sys.argv[1]).resolve(), Path(folder)))
    print("the gallery works")


if __name__ == "__main__":
    main()
