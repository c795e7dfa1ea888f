// The part of a large picture that is in view, coded tile by tile, so that a drag shows long before a whole file could.

import { byId } from "../../src/lab/report/elements.js";
import type { Coding, Rectangle, Tile } from "../worker/trips.js";
import type { Original } from "./input.js";
import { Lane, messageOf } from "./lane.js";

/** A picture of up to so many pixels is coded whole quickly enough. */
const MOST_WHOLE = 1 << 20;

/** About the side of a tile, at effort `fast` and above it. */
const SIDE = { fast: 512, slower: 256 };
const LARGEST_BLOCK = 64;

/** What the zoom and the wipe leave in sight of a side, in the picture's pixels. */
function inView(id: "left" | "right"): Rectangle {
  const canvas = byId(`${id}-picture`, HTMLCanvasElement);
  const [box, stage] = [canvas.getBoundingClientRect(), byId("stage", HTMLElement).getBoundingClientRect()];
  const wipe = stage.x + (stage.width * byId("wipe", HTMLInputElement).valueAsNumber) / 100;
  const [from, to] = id === "left" ? [stage.left, wipe] : [wipe, stage.right];
  const scale = canvas.width / box.width;
  const [x, y] = [scale * (from - box.x), scale * (stage.y - box.y)];
  return { x, y, width: scale * (to - from), height: scale * stage.height };
}

/** The tiles of a picture that reach into the view, from its middle outwards. */
function tilesOf(picture: { width: number; height: number }, view: Rectangle, side: number): Rectangle[] {
  const starts = (from: number, length: number, end: number) =>
    Array.from({ length: Math.ceil(end / side) }, (_, index) => index * side).filter(
      (start) => start + side > from && start < from + length,
    );
  const tiles = starts(view.y, view.height, picture.height).flatMap((y) =>
    starts(view.x, view.width, picture.width).map((x) => {
      return { x, y, width: Math.min(side, picture.width - x), height: Math.min(side, picture.height - y) };
    }),
  );
  const distance = ({ x, y, width, height }: Rectangle) =>
    Math.hypot(x - view.x + (width - view.width) / 2, y - view.y + (height - view.height) / 2);
  return tiles.sort((a, b) => distance(a) - distance(b));
}

export class Tiles {
  // A tile is sooner finished than a new worker has read the picture.
  #lane = new Lane(undefined, { isPatient: true });
  /** When each tile was last shown. The oldest goes first, so that a drag that never rests still reaches all. */
  #shownAt = new Map<string, number>();

  constructor(
    readonly id: "left" | "right",
    readonly original: Original,
    readonly show: (tile: Tile, place: Rectangle) => void,
  ) {
    this.#lane.reset(original.origin);
  }

  get areNeeded(): boolean {
    return this.original.pixels.width * this.original.pixels.height > MOST_WHOLE;
  }

  close(): void {
    this.#lane.reset();
  }

  code(coding: Coding, withMap: boolean): void {
    // Tiles start on the grid of blocks, so that they have the blocks of the whole.
    const block = Number(coding.block) || LARGEST_BLOCK;
    const side = block * Math.round(SIDE[coding.effort === "fast" ? "fast" : "slower"] / block);
    const shownAt = this.#shownAt;
    const age = ({ x, y }: Rectangle) => shownAt.get(`${x},${y}`) ?? 0;
    this.#lane.run(async (ask) => {
      const places = tilesOf(this.original.pixels, inView(this.id), side).sort((a, b) => age(a) - age(b));
      for (const place of places) {
        const tile = await ask("codeTile", coding, place, withMap).catch(messageOf);
        // A failure is for the whole file to report.
        if (typeof tile === "string" || shownAt !== this.#shownAt) return;
        shownAt.set(`${place.x},${place.y}`, performance.now());
        this.show(tile, place);
      }
    });
  }

  /** No more is shown, not even the tile in hand. */
  stop(): void {
    this.#shownAt = new Map();
  }
}
