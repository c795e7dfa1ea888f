"""Drives the page that `codec compare --html` writes, in headless Chromium.

Usage: report_page.py CODEC [FOLDER]. Screenshots are kept in FOLDER if one is given.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Locator, Page, expect, sync_playwright

NAMES = ["<b>.pgm", "=1+1.pgm", "<!--<script>\"&'.pgm"]
TRANSFORMS = ["dct", "dtt", "haar"]


def make_report(codec: Path, folder: Path) -> Path:
    width, height = 224, 168
    for index, name in enumerate(NAMES):
        samples = bytes(
            (x * x + 3 * y * y) // (150 << index) % 256 for y in range(height) for x in range(width)
        )
        (folder / name).write_bytes(f"P5 {width} {height} 255\n".encode() + samples)
    flags = [f"--transform={transform}" for transform in TRANSFORMS]
    subprocess.run(
        [codec, "compare", "--quiet", *NAMES, *flags, "--metric=ssimulacra2", "--html=report.html"],
        cwd=folder,
        check=True,
    )
    return folder / "report.html"


def centre(part: Locator) -> tuple[float, float]:
    part.scroll_into_view_if_needed()
    part.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    box = part.bounding_box()
    assert box
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page: Page, start: tuple[float, float], across: float) -> None:
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + across, start[1])
    page.mouse.up()


def check_names_stay_text(page: Page) -> None:
    shown = page.locator(".sortable:visible tbody td:first-child").all_text_contents()
    assert sorted(name.removeprefix("./") for name in shown) == sorted(NAMES), shown
    assert sorted(page.locator("#scene option").all_text_contents()) == sorted(NAMES)
    expect(page.locator("b")).to_have_count(0)


def check_metric_switch(page: Page) -> None:
    for metric in ["MS-SSIM", "SSIMULACRA 2", "SSIM", "PSNR"]:
        page.get_by_role("button", name=metric, exact=True).click()
        expect(page.locator(".ranking:visible thead")).to_contain_text(f"BD-{metric}")
        expect(page.locator("#curves [data-metric]:visible > svg")).to_have_count(2)


def check_hover(page: Page) -> None:
    page.mouse.move(*centre(page.locator("#curves [data-metric]:visible .mark").first))
    expect(page.locator("#tip")).to_contain_text("haar: step 7, ")


def check_sorting(page: Page) -> None:
    for descending in [False, True]:
        page.locator(".sortable:visible").get_by_role("button", name="haar").click()
        cells = page.locator(".sortable:visible tbody td:last-child").all_text_contents()
        rates = [float(cell.rstrip("%")) for cell in cells]
        assert rates == sorted(set(rates), reverse=descending), rates


def check_viewer(page: Page) -> None:
    page.select_option("#size", index=1)
    page.select_option("#right", "haar")
    left, right = (int(page.inner_text(f"#{side}-caption").split()[1]) for side in ["left", "right"])
    assert abs(left / right - 1) < 0.02, (left, right)
    assert page.get_attribute("#left-picture", "src") != page.get_attribute("#right-picture", "src")
    page.select_option("#left", "original")
    expect(page.locator("#left-caption")).to_have_text("original")

    drag(page, centre(page.locator("#divider")), -80)
    assert float(page.input_value("#wipe")) < 45
    page.locator("#zoom").fill("2")
    before = page.get_attribute("#left-picture", "style")
    assert before and "scale(4)" in before
    drag(page, centre(page.locator("#stage")), 60)
    assert (
        before
        != page.get_attribute("#left-picture", "style")
        == page.get_attribute("#right-picture", "style")
    )


def check_winners_and_energies(page: Page) -> None:
    expect(page.locator("#winners img")).to_have_count(len(NAMES))
    for figure in page.locator("#winners figure").all():
        shares = {
            line.split()[0]: int(line.split()[1][:-1]) for line in figure.locator("li").all_inner_texts()
        }
        # These pictures jump from white to black here and there, which suits Haar's steps. Elsewhere they are smooth.
        assert abs(sum(shares.values()) - 100) <= 2 and shares["Tied"] > shares["haar"] > shares["dct"], (
            shares
        )
    gaps = [float(cell) for cell in page.locator(".gains td:last-child").all_text_contents()]
    assert len(gaps) == 1 + len(TRANSFORMS) and gaps[0] == 0 < min(gaps[1:]), gaps


def check_page(page: Page, report: Path) -> None:
    problems: list[str] = []
    page.on("pageerror", lambda error: problems.append(error.message))
    page.on("request", lambda sent: None if sent.url == report.as_uri() else problems.append(sent.url[:80]))
    page.goto(report.as_uri())
    for check in [check_names_stay_text, check_metric_switch, check_hover, check_sorting, check_viewer]:
        check(page)
    check_winners_and_energies(page)
    expect(page.locator("#bases img")).to_have_count(len(TRANSFORMS))
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), "the page scrolls sideways"
    assert not problems, problems


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        report = make_report(Path(sys.argv[1]).resolve(), Path(scratch))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for device, width in [("desktop", 1200), ("phone", 360)]:
            page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
            check_page(page, report)
            for folder in sys.argv[2:]:
                page.screenshot(path=Path(folder) / f"{device}.png", full_page=True)
    print("the report works at desktop and phone widths")


if __name__ == "__main__":
    main()
