// A compressed file's bytes, however they are given.

import type { ByteStream, Bytes } from "./types.js";

export function asArray(bytes: Bytes): Uint8Array {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  // Unlike `instanceof`, this knows a buffer from another frame or context.
  if (Object.prototype.toString.call(bytes) === "[object ArrayBuffer]") return new Uint8Array(bytes);
  throw new TypeError(
    "a compressed file must be given as a Uint8Array or an ArrayBuffer, or a stream of them",
  );
}

function isStream(file: Bytes | ByteStream): file is ByteStream {
  return typeof file === "object" && file !== null && ("getReader" in file || Symbol.asyncIterator in file);
}

export async function* piecesOf(file: Bytes | ByteStream): AsyncGenerator<Uint8Array, void> {
  if (!isStream(file)) {
    yield asArray(file);
  } else if (!("getReader" in file)) {
    for await (const piece of file) yield asArray(piece);
  } else {
    // Not every browser can iterate over a stream.
    const reader = file.getReader();
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) yield asArray(next.value);
    } finally {
      reader.cancel().catch(() => {});
    }
  }
}

/** Gives the pieces from the first at each call, and reads the stream only once. */
export function replayed(file: Bytes | ByteStream): () => AsyncGenerator<Uint8Array, void> {
  const [pieces, read] = [piecesOf(file), [] as Promise<IteratorResult<Uint8Array, void>>[]];
  return async function* () {
    for (let at = 0; ; at++) {
      if (at === read.length) read.push(pieces.next());
      const piece = (await read[at])?.value;
      if (!piece) return;
      yield piece;
    }
  };
}
