// The file that was brought to the page. A worker reads it once, when it first needs it.

import { isCompressed, Picture } from "#native";
import { call, generation } from "../module/calls.js";
import { clamped, coloursFor, MAX_PIXELS } from "../module/reader.js";
import type { ColorSpace, Pixels } from "../module/types.js";
import { browserDecode } from "./peers.js";

/** A file that the library reads, or what the browser made of one that it does not. */
export type Origin = Uint8Array | Pixels;

export interface Survey {
  /** Of a video, the first frame. */
  pixels: Pixels;
  hasAlpha: boolean;
  warnings: string[];
  reader: "decoder" | "library" | "browser";
}

let origin: Origin | undefined;
let kept: { picture: Picture; generation: number } | undefined;

/** The widest that the page's canvases have. */
export let colorSpace: ColorSpace = "srgb";

export function setUp(value: Origin | undefined, widest: ColorSpace): void {
  [origin, colorSpace] = [value, widest];
}

/** In the colours that are to be shown, unless they are asked for as they are stored. */
export function pixelsOf(picture: Picture, colours = coloursFor({ colorSpace })): Pixels {
  const [{ width, height }, data] = [picture, clamped(picture.rgba(colours))];
  return { width, height, data, colorSpace: picture.isDisplayP3(colours) ? "display-p3" : "srgb" };
}

export function pictureOf({ width, height, data }: Pixels): Picture {
  return Picture.fromRgba(width, height, new Uint8Array(data.buffer));
}

export function original(): Picture {
  if (!origin) throw new Error("no picture is open");
  if (kept?.generation !== generation()) {
    const picture = origin instanceof Uint8Array ? Picture.read(origin, MAX_PIXELS) : pictureOf(origin);
    kept = { picture, generation: generation() };
  }
  return kept.picture;
}

/** Finds out what a file is. */
export async function survey(file: Uint8Array<ArrayBuffer>): Promise<Survey> {
  try {
    return call((own) => {
      const reader = isCompressed(file) ? "decoder" : "library";
      const picture = own(
        reader === "decoder" ? Picture.decode(file, MAX_PIXELS) : Picture.read(file, MAX_PIXELS),
      );
      return { pixels: pixelsOf(picture), hasAlpha: picture.hasAlpha, warnings: picture.warnings, reader };
    });
  } catch (error) {
    // The library says this of AVIF and whatever else the command hands to another program.
    if (!(error instanceof Error && error.message.endsWith("convert it to PNG first"))) throw error;
    // A program that it names is of no use here.
    const refusal = new Error(error.message.replace(/ needs \S+;/, " cannot be read in this browser;"));
    const pixels = await browserDecode(new Blob([file])).catch(() => Promise.reject(refusal));
    return {
      pixels,
      hasAlpha: call((own) => own(pictureOf(pixels)).hasAlpha),
      warnings: ["the browser read it, so the command may give other bytes"],
      reader: "browser",
    };
  }
}
