// The matrix that is being edited: its values, polynomials, basis pictures and coding gain.

import { byId } from "../../src/lab/report/elements.js";
import { paint } from "../module/paint.js";
import type { Description } from "../worker/drawings.js";
import { generatorOf, resized, sizeOf, specOf, specOfTyped } from "./generator.js";
import { Lane, messageOf } from "./lane.js";
import { Line } from "./line.js";
import { save, setCharts, setText, signed } from "./show.js";
import { BLOCKS, type State, type Update } from "./state.js";

/** The size that is shown where the encoder chooses. */
const USUAL_SIZE = 8;

export class MatrixPanel {
  #lane = new Lane(byId("matrix", HTMLElement));
  #field = byId("spec", HTMLInputElement);
  #family = byId("family", HTMLSelectElement);
  #save = byId("save-matrix", HTMLButtonElement);
  #line = new Line((generator) => {
    this.#dragged = specOf(generator);
    this.update({ matrix: this.#dragged, ...this.#blockFor(sizeOf(generator)) });
  });
  /** The SPEC that the line made, and so need not be told of. */
  #dragged: string | undefined;
  #state: State | undefined;

  constructor(readonly update: Update) {
    this.#field.onchange = () => {
      const matrix = specOfTyped(this.#field.value) || this.#state?.matrix;
      this.#field.value = matrix ?? "";
      if (matrix) update({ matrix });
    };
    this.#family.onchange = () => update({ matrix: this.#family.value });
  }

  /** Given values have one size, so for other blocks they are sampled again. */
  withBlock(block: string): Partial<State> {
    const generator = /^(custom|nodes):/i.test(this.#state?.matrix ?? "") && this.#line.generator;
    if (!generator || block === "auto" || Number(block) === sizeOf(generator)) return { block };
    return { block, matrix: specOf(resized(generator, Number(block))) };
  }

  render(state: State): void {
    const [before, { matrix, block }] = [this.#state, state];
    this.#state = state;
    if (matrix === before?.matrix && block === before.block) return;
    if (matrix !== this.#dragged) this.#dragged = undefined;
    this.#field.value = matrix;
    const isFamily = [...this.#family.options].some((option) => option.value === matrix);
    this.#family.value = isFamily ? matrix : "";
    this.#lane.run(async (ask) => {
      const title = /^(custom|nodes):/i.test(matrix) ? "your values" : matrix;
      const description = await ask("describe", matrix, Number(block) || USUAL_SIZE, title).catch(messageOf);
      const isValid = typeof description !== "string";
      setText("spec-problem", isValid ? "" : description);
      this.#field.ariaInvalid = `${!isValid}`;
      this.#save.disabled = !isValid;
      byId("portrait", HTMLElement).classList.toggle("outdated", !isValid);
      if (!isValid) return;
      this.#show(description);
      if (matrix !== this.#state?.matrix || block !== this.#state.block || matrix === this.#dragged) return;
      this.#line.show(generatorOf(description));
      if (description.hasOwnSize) this.update(this.#blockFor(description.size));
    });
  }

  /** The other side follows a matrix's own size, so that like is compared with like. */
  #blockFor(size: number): Partial<State> {
    const mayChoose = this.#state?.block === "auto" && BLOCKS.aboveFast.includes(`${size}`);
    return mayChoose || size > BLOCKS.most ? {} : { block: `${size}` };
  }

  #show({ size, gain, gainOfDct, plot, basis, json }: Description): void {
    setCharts("polynomials", plot ? [plot] : []);
    paint(byId("basis", HTMLCanvasElement), basis);
    setText("basis-caption", `Basis pictures${gain === undefined ? " of the first member" : ""}`);
    setText("gain", gain === undefined ? "n/a" : `${gain.toFixed(3)} dB`);
    const gap = gain === undefined || gainOfDct === undefined ? undefined : signed(gain - gainOfDct, 3);
    setText("gain-gap", gap ? `${gap} dB against the DCT` : "A set has no one gain");
    this.#save.onclick = () => save(`matrix-${size}.json`, json);
  }
}
