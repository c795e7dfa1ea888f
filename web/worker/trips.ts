// The original through a codec and back.

import { Colours, Info, overhead, ownSize, Picture, Settings } from "#native";
import { call } from "../module/calls.js";
import { MAX_PIXELS } from "../module/reader.js";
import { configure } from "../module/settings.js";
import type { EncodeOptions, Pixels } from "../module/types.js";
import { BACKDROP } from "./backdrop.js";
import { original, pictureOf, pixelsOf } from "./original.js";
import { browserDecode, fitted, type Peer, peerEncoder } from "./peers.js";

export type Coding = EncodeOptions & { stripPrivate?: boolean };

/** A size is that of what is compared: the file without its matrices and metadata. */
export type Recipe = Coding | { peer: Peer; quality?: number; size?: number; step?: never };

export interface Trip {
  file: Uint8Array<ArrayBuffer>;
  /** Its size without matrices and metadata. */
  bytes: number;
  pixels: Pixels;
  psnr: number;
  /** As it was followed: without a block size if the transform has its own, and with the whole file's size. */
  recipe: Recipe;
  step?: number;
  /** The only block size that the transform has. */
  ownSize?: number;
  /** Whether it is shown in colours that its file does not name. */
  lacksProfile: boolean;
  /** What `codec info` prints, and the map that it draws. */
  info?: string;
  map?: Pixels;
}

/** Is given the file, what it decodes to, and the recipe as it was followed. */
type Look<T> = (file: Trip["file"], decoded: Picture, recipe: Recipe) => T;

function ownTrip<T>(picture: Picture, coding: Coding, look: Look<T>): T {
  return call((own) => {
    const followed = { ...coding, preview: false };
    if (ownSize(coding.transform ?? "auto")) followed.block = undefined;
    const source = coding.stripPrivate ? own(picture.withoutPrivate()) : picture;
    const settings = ({ stripPrivate: _, ...options }: Coding) => configure(own(new Settings()), options);
    if (followed.size) followed.size += source.overhead(settings(followed));
    const file = source.encode(settings(followed)) as Trip["file"];
    return look(file, own(Picture.decode(file, MAX_PIXELS)), followed);
  });
}

async function trip<T>(recipe: Recipe, look: Look<T>): Promise<T> {
  if (!("peer" in recipe)) return call(() => ownTrip(original(), recipe, look));
  const source = call((own) => {
    const opaque = recipe.peer === "jpeg" ? own(original().over(BACKDROP)) : undefined;
    return pixelsOf(opaque ?? original(), Colours.AsStored);
  });
  const encode = peerEncoder(recipe.peer, source);
  const file = await (recipe.quality ? encode(recipe.quality) : fitted(encode, recipe.size ?? 0));
  const pixels = await browserDecode(new Blob([file]));
  return call((own) => look(file, own(own(pictureOf(pixels)).inColoursOf(original())), recipe));
}

function scoreOf(decoded: Picture, metric: string): number | undefined {
  return call((own) => {
    const shown = (picture: Picture) => own(picture.over(BACKDROP)) ?? picture;
    return shown(original()).score(shown(decoded), metric);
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
      psnr: scoreOf(decoded, "psnr") ?? NaN,
      lacksProfile: "peer" in recipe && original().differsFromSrgb,
      ownSize: "peer" in recipe ? undefined : ownSize(recipe.transform ?? "auto"),
    };
    if ("peer" in recipe || (recipe.step && !withMap)) return { ...result, step: recipe.step };
    return call((own) => {
      const info = own(new Info(file, MAX_PIXELS));
      const map = withMap ? own(info.blockMap(decoded)) : undefined;
      return { ...result, step: info.step(), info: info.text(true), map: map && pixelsOf(map) };
    });
  });
}

export type Rectangle = NonNullable<EncodeOptions["crop"]>;

export interface Tile {
  pixels: Pixels;
  original: Pixels;
  map?: Pixels;
}

/** A part of the original, coded alone. Of a size, it gets its share. */
export function codeTile(coding: Coding, { x, y, width, height }: Rectangle, withMap: boolean): Tile {
  return call((own) => {
    const part = own(original().part(x, y, width, height));
    const share = (width * height) / (original().width * original().height);
    return ownTrip(
      part,
      { ...coding, size: coding.size && Math.ceil(coding.size * share) },
      (file, decoded) => {
        const map = withMap ? own(own(new Info(file, MAX_PIXELS)).blockMap(decoded)) : undefined;
        return { pixels: pixelsOf(decoded), original: pixelsOf(part), map: map && pixelsOf(map) };
      },
    );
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
    const score = scoreOf(decoded, metric);
    if (score === undefined) throw new Error("the picture is too small for this measure");
    return { rate: (8 * comparedBytes(file, recipe)) / (decoded.width * decoded.height), score };
  });
}
