// Compressed files to bitmaps and sound, in workers.

import { fromExtra } from "./extra.js";
import type { Bitmap, Sound } from "./jobs.js";
import { hire } from "./pool.js";
import { type AnyReader, type Header, type Pieces, readFrames } from "./reader.js";
import type { DecodeOptions } from "./types.js";

/** What the frames are for. */
export interface Screen {
  opened(header: Header): void;
  /** What the next frame's sides are to be divided by. */
  reduction(): number;
}

let count = 0;

export async function* bitmaps(
  pieces: Pieces,
  options: DecodeOptions,
  screen: Screen,
): AsyncGenerator<Bitmap, void> {
  const [worker, id] = [hire(), count++];
  const reader: AnyReader<Bitmap> = {
    push: (piece) => worker.ask("push", id, piece),
    async open() {
      const header = await worker.ask("open", id);
      if (header && !header.needsExtra) screen.opened(header);
      return header;
    },
    take: () => worker.ask("take", id, screen.reduction()),
    close: () => void worker.ask("close", id).catch(() => {}),
  };
  try {
    await worker.ask("create", id, options);
    yield* readFrames(pieces, reader, (pieces) =>
      fromExtra(
        options,
        (extra) => extra.bitmaps(pieces, options, screen),
        (options) => bitmaps(pieces, options, screen),
      ),
    );
  } finally {
    worker.dismiss();
  }
}

/** It waits for the whole file. */
export async function soundOf(pieces: Pieces, options: DecodeOptions): Promise<Sound | undefined> {
  const all: BlobPart[] = [];
  for await (const piece of pieces) all.push(piece as BlobPart);
  const worker = hire();
  return worker.ask("sound", new Blob(all), options).finally(() => worker.dismiss());
}
