// One picture, coded two ways to the same size.

import type { Recipe } from "../worker/trips.js";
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
    this.#left = new Side("left", original, () => this.#followLeft());
    this.#right = new Side("right", original, () => this.#renderBlock());
    this.#block = new BlockView(original);
    this.#curves = new Curves(original);
  }

  close(): void {
    this.#state = undefined;
    for (const part of [this.#left, this.#right, this.#curves, this.#block]) part.close();
  }

  render(state: State): void {
    this.#state = state;
    this.#left.render(this.#recipe(state.left, state), state.view);
    this.#curves.render(state);
    this.#followLeft();
  }

  /** A quality means another size for each transform, so the right waits for the bytes that it gave the left. */
  #followLeft(): void {
    const state = this.#state;
    if (!state) return;
    const follows = state.aim === "quality" && state.right !== "original";
    const size = follows && !this.#left.isPending ? this.#left.bytes : undefined;
    this.#right.render(this.#recipe(state.right, state, size), state.view, follows && this.#left.isPending);
    this.#renderBlock();
  }

  #renderBlock(): void {
    const isPending = this.#left.isPending || this.#right.isPending;
    if (this.#state) this.#block.render(this.#state.at, [this.#left.file, this.#right.file], isPending);
  }

  /** `bytes` takes the place of the state's target. */
  #recipe(side: string, state: State, bytes?: number): Recipe | undefined {
    const { width, height } = this.original.pixels;
    const size = state.aim === "size" ? Math.ceil((state.bpp * width * height) / 8) : bytes;
    const recipe = recipeOf(side, state);
    const target = size ? { size } : { quality: state.quality };
    return recipe && { ...recipe, ...target, stripPrivate: state.metadata === "public" };
  }
}
