"""Drives the page that `codec compare --html` writes, in headless Chromium, or in the Firefox that FIREFOX names.

Usage: report_page.py CODEC [FOLDER]. Screenshots are kept in FOLDER if one is given.
"""

import base64
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, Playwright, expect, sync_playwright
from report_inputs import NAMES, TRANSFORMS, colour_report, crowded_report, plain_report, video_report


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
    expect(page.locator("#right-note")).to_be_empty()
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


def check_back(page: Page) -> None:
    page.select_option("#scene", index=2)
    page.goto("about:blank")
    page.go_back()
    expect(page.locator("#viewer")).to_be_visible()
    before = [page.get_attribute(f"#{side}-picture", "src") for side in ["left", "right"]]
    page.dispatch_event("#scene", "change")
    assert before == [page.get_attribute(f"#{side}-picture", "src") for side in ["left", "right"]]


def check_plain(page: Page, _: Path) -> None:
    for check in [
        check_names_stay_text,
        check_metric_switch,
        check_hover,
        check_sorting,
        check_viewer,
        check_back,
    ]:
        check(page)
    check_winners_and_energies(page)
    expect(page.locator("#bases img")).to_have_count(len(TRANSFORMS))
    expect(page.locator(".points")).to_have_count(0)


def check_crowded(page: Page, _: Path) -> None:
    legend = page.locator("#curves [data-metric]:visible > svg").first.locator("text", has_text="custo")
    for names in [page.locator(".ranking:visible td:first-child"), legend, page.locator("#bases figcaption")]:
        texts = names.all_text_contents()
        assert all(sum(f"6.{number}" in text for text in texts) == 1 for number in range(10, 30)), texts
    assert page.evaluate(
        "[...document.querySelectorAll('td, td > div')].every(it => it.scrollWidth <= it.clientWidth + 1)"
    )
    assert page.locator("#scene option").all_text_contents() == ["b/same.pgm"]
    expect(page.locator("#winners figcaption")).to_contain_text("b/same.pgm")
    stage, picture = (page.locator(part).bounding_box() for part in ["#stage", "#right-picture"])
    assert stage and picture and picture["height"] - 1 < stage["height"] <= 800, (stage, picture)


def colour_of(page: Page, url: str) -> list[int]:
    """At the middle of a picture, as a screenshot has it."""
    page.evaluate(
        """async (src) => {
            const image = document.querySelector("#probe") ?? document.body.appendChild(new Image());
            await Object.assign(image, { id: "probe", src }).decode();
        }""",
        url,
    )
    colour: list[int] = page.evaluate(
        """async (file) => {
            const context = new OffscreenCanvas(64, 64).getContext("2d");
            context.drawImage(await createImageBitmap(new Blob([new Uint8Array(file)])), 0, 0);
            return [...context.getImageData(32, 32, 1, 1).data.slice(0, 3)];
        }""",
        list(page.locator("#probe").screenshot()),
    )
    return colour


def check_colour(page: Page, folder: Path) -> None:
    page.select_option("#size", index=1)
    for name in ["profile.png", "gamma.png", "hdr.png"]:
        page.select_option("#scene", name)
        expected = colour_of(
            page, "data:image/png;base64," + base64.b64encode((folder / name).read_bytes()).decode()
        )
        if name == "hdr.png" and os.environ.get("FIREFOX"):
            # Firefox does not tone-map a PNG, so this is what Chromium shows.
            expected = [143, 0, 0]
        assert name != "profile.png" or abs(expected[0] - 181) <= 2, expected
        for side in ["original", "dct", "jpeg"]:
            page.select_option("#left", side)
            found = colour_of(page, page.get_attribute("#left-picture", "src") or "")
            assert max(abs(a - b) for a, b in zip(found, expected, strict=True)) <= 8, (
                name,
                side,
                found,
                expected,
            )
    # A JPEG's tables alone take more than this size.
    page.select_option("#size", index=0)
    expect(page.locator("#left-note")).to_contain_text("Not equal: it cannot reach 204 bytes")


def check_video(page: Page, _: Path) -> None:
    assert {"kbit/s", "Y", "U", "V"} < set(page.locator(".points th").all_text_contents())
    expect(page.locator(".points tbody tr")).to_have_count(12)
    for part in ["#no-viewer", "#viewer", "#winners"]:
        expect(page.locator(part)).to_be_hidden()


def check_page(page: Page, report: Path, check: Callable[[Page, Path], None]) -> None:
    """Makes one report's own checks, and those that hold for all."""
    problems: list[str] = []
    page.on("pageerror", lambda error: problems.append(error.message))
    allowed = (report.as_uri(), "data:")
    page.on("request", lambda sent: None if sent.url.startswith(allowed) else problems.append(sent.url[:80]))
    page.goto(report.as_uri())
    check(page, report.parent)
    page.wait_for_function("[...document.images].every(image => !image.src || image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), "the page scrolls sideways"
    problems += page.evaluate(
        """[...document.querySelectorAll("svg[role=img] > g > text, svg[role=img] > g > g > text")].filter(
            text => text.getBoundingClientRect().right > text.ownerSVGElement.getBoundingClientRect().right
        ).map(text => `${text.textContent} runs off its chart`)"""
    )
    assert not problems, problems


def launch(playwright: Playwright) -> Browser:
    if firefox := os.environ.get("FIREFOX"):
        # Back is to load the page again, as it does in Chromium here.
        uncached: dict[str, str | float | bool] = {"browser.sessionhistory.max_total_viewers": 0}
        return playwright.firefox.launch(
            channel="moz-firefox", executable_path=firefox, firefox_user_prefs=uncached
        )
    return playwright.chromium.launch(executable_path=shutil.which("chromium"))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = launch(playwright)
        for make, check in [
            (plain_report, check_plain),
            (crowded_report, check_crowded),
            (colour_report, check_colour),
            (video_report, check_video),
        ]:
            report = make(Path(sys.argv[1]).resolve(), Path(scratch))
            for device, width in [("desktop", 1280), ("phone", 390)]:
                page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
                check_page(page, report, check)
                for folder in sys.argv[2:]:
                    page.screenshot(path=Path(folder) / f"{report.stem}-{device}.png", full_page=True)
                page.close()
    print("the report works at desktop and phone widths")


if __name__ == "__main__":
    main()
