// The original through a codec and back.

import { Info, overhead, ownSize, Picture, Settings } from "#native";
import { call } from "../module/calls.js";
import { MAX_PIXELS } from "../module/reader.js";
import { configure } from "../module/settings.js";
import type { EncodeOptions, Pixels } from "../module/types.js";
import { original, pictureOf, pixelsOf } from "./original.js";
import { browserDecode, fitted, type Peer, peerEncoder } from "./peers.js";

/** A size is that of what is compared: the file without its matrices and metadata. */
export type Recipe = EncodeOptions | { peer: Peer; quality?: number; size?: number; step?: never };

export interface Trip {
  file: Uint8Array<ArrayBuffer>;
  /** Its size without matrices and metadata. */
  bytes: number;
  pixels: Pixels;
  psnr: number;
  /** As it was followed: without a block size if the transform has its own, and with the whole file's size. */
  recipe: Recipe;
  step?: number;
  /** What `codec info` prints, and the map that it draws. */
  info?: string;
  map?: Pixels;
}

/** Gives `look` the file, what it decodes to, and the recipe as it was followed. */
async function trip<T>(recipe: Recipe, look: (file: Trip["file"], decoded: Picture, recipe: Recipe) => T) {
  if ("peer" in recipe) {
    const source = call(() => pixelsOf(original()));
    const encode = peerEncoder(recipe.peer, source);
    const file = await (recipe.quality ? encode(recipe.quality) : fitted(encode, recipe.size ?? 0));
    const pixels = await browserDecode(new Blob([file]));
    return call((own) => look(file, own(pictureOf(pixels)), recipe));
  }
  return call((own) => {
    const followed = { ...recipe, ...(ownSize(recipe.transform ?? "auto") && { block: undefined }) };
    if (followed.size) followed.size += original().overhead(configure(own(new Settings()), followed));
    const file = original().encode(
      configure(own(new Settings()), { ...followed, preview: false }),
    ) as Trip["file"];
    return look(file, own(Picture.decode(file, MAX_PIXELS)), followed);
  });
}

function comparedBytes(file: Trip["file"], recipe: Recipe): number {
  return file.length - ("peer" in recipe ? 0 : overhead(file, MAX_PIXELS));
}

export function code(recipe: Recipe, withMap: boolean): Promise<Trip> {
  return trip(recipe, (file, decoded, recipe) => {
    const result = {
      file,
      bytes: comparedBytes(file, recipe),
      recipe,
      pixels: pixelsOf(decoded),
      psnr: original().score(decoded, "psnr") ?? NaN,
    };
    if ("peer" in recipe || (recipe.step && !withMap)) return { ...result, step: recipe.step };
    return call((own) => {
      const info = own(new Info(file, MAX_PIXELS));
      const map = withMap ? own(info.blockMap(decoded)) : undefined;
      return { ...result, step: info.step(), info: info.text(true), map: map && pixelsOf(map) };
    });
  });
}

/** The block at a pixel of the two sides' files, as HTML. */
export function explain(files: (Uint8Array | undefined)[], x: number, y: number): string {
  const none = new Uint8Array();
  return call(() => original().explain(files[0] ?? none, files[1] ?? none, x, y));
}

/** A point of a rate-distortion curve. */
export interface Point {
  /** In bits per pixel. */
  rate: number;
  score: number;
}

export function measure(recipe: Recipe, metric: string): Promise<Point> {
  return trip(recipe, (file, decoded) => {
    const score = original().score(decoded, metric);
    if (score === undefined) throw new Error("the picture is too small for this measure");
    return { rate: (8 * comparedBytes(file, recipe)) / (decoded.width * decoded.height), score };
  });
}
