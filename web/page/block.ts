// The block at the chosen pixel, step by step. It follows the files of the two sides as they change.

import { all, byId, clamp } from "../../src/lab/report/elements.js";
import type { Original } from "./input.js";
import { Lane, messageOf } from "./lane.js";
import { setText } from "./show.js";
import { parse, type Update } from "./state.js";

/** A pointer that moves further than so many pixels is dragging. */
const SLOP = 4;

/** Lets a click or Enter on the stage choose a pixel, and the block's own controls change it. */
export function setUpChoosing(update: Update): void {
  const stage = byId("stage", HTMLElement);
  const choose = (clientX: number, clientY: number) => {
    if (document.body.classList.contains("compressed")) return;
    const canvas = byId("right-picture", HTMLCanvasElement);
    const box = canvas.getBoundingClientRect();
    const place = (share: number, length: number) => clamp(Math.floor(share * length), 0, length - 1);
    const [x, y] = [
      place((clientX - box.x) / box.width, canvas.width),
      place((clientY - box.y) / box.height, canvas.height),
    ];
    update({ at: `${x},${y}` });
    byId("block-heading", HTMLElement).scrollIntoView({ block: "nearest", behavior: "smooth" });
  };
  let press: PointerEvent | undefined;
  const isStill = (event: PointerEvent) =>
    press !== undefined && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) <= SLOP;
  stage.addEventListener("pointerdown", (event) => {
    press = event.button === 0 ? event : undefined;
  });
  stage.addEventListener("pointermove", (event) => {
    if (!isStill(event)) press = undefined;
  });
  stage.addEventListener("pointerup", (event) => isStill(event) && choose(event.clientX, event.clientY));
  stage.addEventListener("keydown", (event) => {
    const box = stage.getBoundingClientRect();
    if (event.key === "Enter") choose(box.x + box.width / 2, box.y + box.height / 2);
  });
  const box = byId("at", HTMLInputElement);
  box.onchange = () => {
    const change = parse("at", box.value);
    box.setAttribute("aria-invalid", `${!change}`);
    if (change) update(change);
  };
  byId("close-block", HTMLButtonElement).onclick = () => update({ at: "" });
}

export class BlockView {
  #lane = new Lane(byId("explanation", HTMLElement));
  #asked: unknown[] = [];

  constructor(original: Original) {
    this.#lane.reset(original.origin);
    byId("explanation", HTMLElement).replaceChildren();
  }

  close(): void {
    this.#lane.reset();
  }

  /** A side has no file while it shows the original or another codec. */
  render(at: string, files: (Uint8Array | undefined)[], isPending: boolean): void {
    const asked = [at, ...files, !files.some(Boolean) && isPending];
    if (asked.every((part, index) => part === this.#asked[index])) return;
    if (at !== this.#asked[0])
      Object.assign(byId("at", HTMLInputElement), { value: at, ariaInvalid: "false" });
    this.#asked = asked;
    byId("inside", HTMLElement).hidden = !at;
    const [x = 0, y = 0] = at.split(",").map(Number);
    if (!at) this.#lane.release();
    else if (!files.some(Boolean)) {
      this.#lane.run(async () =>
        this.#show("", isPending ? "" : "Choose one of this codec's transforms for a side."),
      );
    } else {
      this.#lane.run((ask) =>
        ask("explain", files, x, y).then(
          (html) => this.#show(html, ""),
          (error) => this.#show("", messageOf(error)),
        ),
      );
    }
  }

  /** The library escapes the names in its HTML. The planes that were open stay so. */
  #show(html: string, problem: string): void {
    const frame = byId("explanation", HTMLElement);
    const planes = () => all("details", HTMLDetailsElement, frame);
    const wereOpen = planes().map((plane) => plane.open);
    frame.innerHTML = html;
    planes().forEach((plane, index) => {
      plane.open = wereOpen[index] ?? plane.open;
    });
    setText("block-problem", problem);
  }
}
