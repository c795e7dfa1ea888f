// Calls into the WebAssembly that leave it fit for the next, however they end.

import { __wbg_reset_state as restart } from "#native";

/** An object in the WebAssembly's memory. */
export interface Owned {
  free(): void;
}

/** Rust aborts when memory runs out, and leaves its heap in any state. Only a new instance is safe. */
function isAbort(error: unknown): boolean {
  return error instanceof WebAssembly.RuntimeError;
}

let restarts = 0;

/** Counts the instances, since objects do not outlive theirs. */
export const generation = (): number => restarts;

/** Runs `work`, and then frees the objects that it passed through `own`. */
export function call<T>(work: (own: <O extends Owned | undefined>(object: O) => O) => T): T {
  const [owned, before] = [[] as Owned[], restarts];
  try {
    return work((object) => {
      if (object) owned.push(object);
      return object;
    });
  } catch (cause) {
    if (!isAbort(cause)) throw cause;
    restarts++;
    restart();
    throw new Error("the codec stopped, most likely for lack of memory; try a smaller picture", { cause });
  } finally {
    if (restarts === before) for (const object of owned) object.free();
  }
}
