// One picture, coded two ways to the same size.

import { BlockView } from "./block.js";
import { Curves } from "./curves.js";
import type { Original } from "./input.js";
import { recipeOf } from "./recipes.js";
import { Side } from "./side.js";
import type { State } from "./state.js";

export class Comparison {
  #left: Side;
  #right: Side;
  #curves: Curves;
  #block: BlockView;
  #state: State | undefined;

  constructor(readonly original: Original) {
    const changed = () => this.#renderBlock();
    this.#left = new Side("left", original, () => this.#state && this.#renderRight(this.#state), changed);
    this.#right = new Side("right", original, () => {}, changed);
    this.#block = new BlockView(original);
    this.#curves = new Curves(original);
  }

  close(): void {
    this.#state = undefined;
    for (const part of [this.#left, this.#right, this.#curves, this.#block]) part.close();
  }

  render(state: State): void {
    this.#state = state;
    const recipe = recipeOf(state.left, state);
    this.#left.render(recipe && { ...recipe, ...this.#target(state) }, state.view);
    if (state.aim === "size" || !this.#left.isPending) this.#renderRight(state);
    this.#curves.render(state);
    this.#renderBlock();
  }

  #renderBlock(): void {
    const isPending = this.#left.isPending || this.#right.isPending;
    if (this.#state) this.#block.render(this.#state.at, [this.#left.file, this.#right.file], isPending);
  }

  /** A quality means another size for each transform, so the right gets the bytes that it gave the left. */
  #renderRight(state: State): void {
    const recipe = recipeOf(state.right, state);
    const size = state.aim === "quality" ? this.#left.bytes : undefined;
    this.#right.render(recipe && { ...recipe, ...(size ? { size } : this.#target(state)) }, state.view);
  }

  #target({ aim, bpp, quality }: State): { size: number } | { quality: number } {
    const { width, height } = this.original.pixels;
    return aim === "size" ? { size: Math.ceil((bpp * width * height) / 8) } : { quality };
  }
}
