// A compressed file's frames, from WebAssembly that has been started.

import { Colours, Frames } from "#native";
import { call, generation } from "./calls.js";
import { framing } from "./framing.js";
import type { DecodeOptions, Frame } from "./types.js";

/** A browser's canvas holds little more, and the decoder has 4 GB for everything. */
export const MAX_PIXELS = 2 ** 26;

/** The bytes that come out of the WebAssembly have a buffer of their own. */
export const clamped = (rgba: Uint8Array): Frame["data"] => new Uint8ClampedArray(rgba.buffer as ArrayBuffer);

export type Header = Pick<Frames, "width" | "height" | "pixelAspect" | "plays" | "hasSound" | "needsExtra">;

/** No frame, either until there are more bytes, or because the piece that was asked for is over. */
export type Pause = "more" | "enough";

export function pixelLimit({ maxPixels = MAX_PIXELS }: DecodeOptions): number {
  if (!(maxPixels >= 1)) throw new RangeError(`maxPixels must be a positive number, not ${maxPixels}`);
  return maxPixels;
}

export function coloursFor({ colorSpace = "srgb", colorSpaceConversion }: DecodeOptions): Colours {
  if (!["srgb", "display-p3"].includes(colorSpace))
    throw new TypeError(`colorSpace must be srgb or display-p3, not ${colorSpace}`);
  if (colorSpaceConversion === "none") return Colours.AsStored;
  return colorSpace === "srgb" ? Colours.Srgb : Colours.DisplayP3;
}

export class Reader {
  #frames: Frames;
  #born = generation();
  #options: DecodeOptions;

  constructor(options: DecodeOptions = {}) {
    const { preview = false, from = 0, to = Infinity } = options;
    this.#options = options;
    this.#frames = call(
      () => new Frames(pixelLimit(options), framing(options), preview, coloursFor(options)),
    );
    if (from !== 0 || to !== Infinity) this.#frames.clip(from, to);
  }

  /** No piece stands for the end of the file. */
  push(piece?: Uint8Array): void {
    this.#use((frames) => (piece ? frames.push(piece) : frames.end()));
  }

  /** There is no header until all its bytes are in. */
  open(): Header | undefined {
    if (!this.#use((frames) => frames.open())) return undefined;
    const { width, height, pixelAspect, plays, hasSound, needsExtra } = this.#frames;
    return { width, height, pixelAspect, plays, hasSound, needsExtra };
  }

  take(): Frame | Pause {
    const rgba = this.#use((frames) => frames.take());
    const { width, height, time, duration, pixelAspect, isPreview, isDisplayP3, isEnded } = this.#frames;
    if (!rgba) return isEnded && this.#options.to !== undefined ? "enough" : "more";
    const colorSpace = isDisplayP3 ? "display-p3" : "srgb";
    return {
      width,
      height,
      data: clamped(rgba),
      pixelAspect,
      ...(this.#options.colorSpaceConversion === "none" ? {} : { colorSpace }),
      ...(isPreview ? { isPreview } : {}),
      ...(duration === undefined ? {} : { time, duration }),
    };
  }

  close(): void {
    if (generation() === this.#born) this.#frames.free();
  }

  #use<T>(work: (frames: Frames) => T): T {
    if (generation() !== this.#born) throw new Error("the codec was restarted while this file was open");
    return call(() => work(this.#frames));
  }
}

/** A `Reader` on any thread. */
export interface AnyReader<F> {
  push(piece?: Uint8Array): void | Promise<void>;
  open(): Header | undefined | Promise<Header | undefined>;
  take(): F | Pause | Promise<F | Pause>;
  close(): void;
}

export type Pieces = AsyncGenerator<Uint8Array, void>;

/** The pieces are asked for only as frames need them. If the file needs another module, `elsewhere` gets them all. */
export async function* readFrames<F extends object>(
  pieces: Pieces,
  reader: AnyReader<F>,
  elsewhere?: (pieces: Pieces) => AsyncIterable<F>,
): AsyncGenerator<F, void> {
  const held: Uint8Array[] = [];
  async function* again(): AsyncGenerator<Uint8Array, void> {
    yield* held;
    yield* pieces;
  }
  try {
    for (let header: Header | undefined, isLast = false; !isLast; ) {
      const piece = (await pieces.next()).value || undefined;
      isLast = !piece;
      await reader.push(piece);
      if (!header) {
        header = await reader.open();
        if (piece && (!header || header.needsExtra)) held.push(new Uint8Array(piece));
      }
      if (header?.needsExtra && elsewhere) return yield* elsewhere(again());
      for (let next = header ? await reader.take() : "more"; next !== "more"; next = await reader.take()) {
        if (next === "enough") return;
        yield next;
      }
    }
  } finally {
    reader.close();
    await pieces.return();
  }
}
