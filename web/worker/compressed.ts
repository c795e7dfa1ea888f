// A compressed file that was brought to the page.

import { Info, Picture } from "#native";
import { piecesOf } from "../module/bytes.js";
import { call } from "../module/calls.js";
import { MAX_PIXELS, Reader, readFrames } from "../module/reader.js";
import type { Frame } from "../module/types.js";
import { colorSpace, pixelsOf } from "./original.js";

let open: AsyncGenerator<Frame, void> | undefined;

export function openFrames(file: Uint8Array): void {
  open?.return(undefined);
  open = readFrames<Frame>(piecesOf(file), new Reader({ colorSpace }));
}

export async function nextFrame(): Promise<Frame | undefined> {
  const next = await open?.next();
  return next?.done ? undefined : next?.value;
}

/** What `codec info` prints, and the map that it draws. */
export function inspect(file: Uint8Array) {
  return call((own) => {
    const info = own(new Info(file, MAX_PIXELS));
    const map = own(info.blockMap(own(Picture.decode(file, MAX_PIXELS))));
    return { text: info.text(false), textWithColours: info.text(true), map: map && pixelsOf(map) };
  });
}
