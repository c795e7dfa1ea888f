// The pixels that each view shows of a coded picture, or of a tile of it.

import { paint } from "../module/paint.js";
import type { Pixels } from "../module/types.js";
import { BACKDROP } from "../worker/backdrop.js";
import type { Rectangle, Tile } from "../worker/trips.js";
import type { State } from "./state.js";

/** The page's list of views names this factor. */
const AMPLIFICATION = 8;

/** Of the two as they show on the stage. Mid-grey is no error. */
function difference(decoded: Pixels, original: Pixels): Pixels {
  const [a, b, data] = [decoded.data, original.data, new Uint8ClampedArray(decoded.data.length)];
  const shown = (from: Pixels["data"], at: number) => ((from[at] ?? 0) - BACKDROP) * (from[at | 3] ?? 0);
  for (let at = 0; at < data.length; at++) {
    data[at] = (at & 3) === 3 ? 255 : 128 + (AMPLIFICATION * (shown(a, at) - shown(b, at))) / 255;
  }
  return { ...decoded, data };
}

export function viewOf({ pixels, original, map }: Tile, view: State["view"]): Pixels {
  if (view === "difference") return difference(pixels, original);
  return view === "map" ? (map ?? pixels) : pixels;
}

/** Replaces a rectangle of a canvas that has been painted. */
export function paintPart(
  canvas: HTMLCanvasElement,
  pixels: Pixels,
  { x, y, width, height }: Rectangle,
): void {
  const [part, context] = [paint(document.createElement("canvas"), pixels), canvas.getContext("2d")];
  context?.clearRect(x, y, width, height);
  context?.drawImage(part, x, y);
}
