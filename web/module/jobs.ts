// What a worker does for the element: it reads files, by their numbers, to bitmaps.

import { soundOf } from "#native";
import { call } from "./calls.js";
import { imageData } from "./paint.js";
import { type Pause, pixelLimit, Reader } from "./reader.js";
import type { DecodeOptions, Frame } from "./types.js";

/** A frame whose size is that of its bitmap. */
export interface Bitmap extends Omit<Frame, "data"> {
  bitmap: ImageBitmap;
}

/** A file that the browser plays, and the seconds of the video at which it starts, and at which the last frame does. */
export interface Sound {
  file: Blob;
  start: number;
  lastFrame: number;
}

const readers = new Map<number, Reader>();

export const jobs = {
  create: (id: number, options: DecodeOptions) => void readers.set(id, new Reader(options)),
  push: (id: number, piece?: Uint8Array) => readers.get(id)?.push(piece),
  open: (id: number) => readers.get(id)?.open(),

  /** The frame's sides are divided by `reduction`. */
  async take(id: number, reduction: number): Promise<Bitmap | Pause> {
    const frame = readers.get(id)?.take() ?? "enough";
    if (typeof frame === "string") return frame;
    const { data: _, ...facts } = frame;
    const reduced = (side: number) => Math.ceil(side / (frame.isPreview ? 1 : reduction));
    const [width, height] = [reduced(frame.width), reduced(frame.height)];
    const resizing: ImageBitmapOptions = {
      resizeWidth: width,
      resizeHeight: height,
      resizeQuality: "medium",
    };
    const bitmap = await createImageBitmap(
      imageData(frame),
      width < frame.width || height < frame.height ? resizing : {},
    );
    return { ...facts, width, height, bitmap };
  },

  close(id: number): void {
    readers.get(id)?.close();
    readers.delete(id);
  },

  async sound(file: Blob, options: DecodeOptions): Promise<Sound | undefined> {
    const bytes = new Uint8Array(await file.arrayBuffer());
    return call((own) => {
      const sound = own(soundOf(bytes, pixelLimit(options)));
      if (!sound) return undefined;
      const { file, start, lastFrame } = sound;
      return { file: new Blob([file as BlobPart], { type: "audio/x-matroska" }), start, lastFrame };
    });
  },
};

export type Jobs = typeof jobs;

export async function perform(job: keyof Jobs, values: unknown[]): Promise<unknown> {
  return (jobs[job] as (...values: unknown[]) => unknown)(...values);
}
