// The matrix that is being edited: its values, polynomials, basis pictures and coding gain.

import { byId } from "../../src/lab/report/elements.js";
import { paint } from "../module/paint.js";
import type { Description } from "../worker/drawings.js";
import { type Generator, generatorOf, resized, sizeOf, specOf, specOfTyped } from "./generator.js";
import { History } from "./history.js";
import { Lane, messageOf } from "./lane.js";
import { Line } from "./line.js";
import { Offer } from "./offer.js";
import { setCharts, setText, signed } from "./show.js";
import { BLOCKS, type State, type Update } from "./state.js";

/** The size that is shown where the encoder chooses. */
const USUAL_SIZE = 8;

const hasGivenValues = (spec: string) => /^(custom|nodes):/i.test(spec);

export class MatrixPanel {
  /** Whether the block size is to follow the matrix's own, as it does unless it was asked for since. */
  leads = false;
  #lane = new Lane(byId("matrix", HTMLElement));
  #field = byId("spec", HTMLInputElement);
  #family = byId("family", HTMLSelectElement);
  #offer = new Offer("save-matrix");
  #line = new Line((generator, goesOn) => {
    this.#onLine = specOf(generator);
    this.#edit({ matrix: this.#onLine, ...this.#blockFor(sizeOf(generator)) }, goesOn);
  });
  #history = new History<Partial<State>>(
    () => ({ matrix: this.#state?.matrix, block: this.#state?.block }),
    (entry) => {
      this.leads = false;
      this.update(entry);
    },
  );
  /** The SPEC whose values the line holds. */
  #onLine: string | undefined;
  /** For each SPEC that was sampled for another block size, the values that were given. */
  #given = new Map<string, { matrix: string; generator: Generator }>();
  #state: State | undefined;

  constructor(readonly update: Update) {
    this.#field.onchange = () => {
      const matrix = specOfTyped(this.#field.value) || this.#state?.matrix;
      this.#field.value = matrix ?? "";
      if (matrix) this.#edit({ matrix });
    };
    this.#family.onchange = () => this.#edit({ matrix: this.#family.value });
  }

  /** Given values have one size. For other blocks they are sampled again, always from those that were given. */
  withBlock(block: string): Partial<State> {
    this.leads = false;
    const current = this.#state?.matrix ?? "";
    const generator = hasGivenValues(current) && current === this.#onLine && this.#line.generator;
    const given = this.#given.get(current) ?? (generator && { matrix: current, generator });
    if (!given || block === "auto") return { block };
    const size = Number(block);
    const matrix = size === sizeOf(given.generator) ? given.matrix : specOf(resized(given.generator, size));
    if (matrix === current) return { block };
    this.#given.set(matrix, given);
    this.#history.record();
    return { block, matrix };
  }

  /** An edit that `goesOn` from the last is undone with it. */
  #edit(change: Partial<State> & { matrix: string }, goesOn = false): void {
    if (!goesOn && change.matrix !== this.#state?.matrix) this.#history.record();
    this.#given.delete(change.matrix);
    this.leads = true;
    this.update(change);
  }

  render(state: State): void {
    const [before, { matrix, block }] = [this.#state, state];
    this.#state = state;
    if (matrix === before?.matrix && block === before.block) return;
    this.#field.value = matrix;
    const isFamily = [...this.#family.options].some((option) => option.value === matrix);
    this.#family.value = isFamily ? matrix : "";
    this.#offer.withdraw();
    this.#lane.run(async (ask) => {
      const title = hasGivenValues(matrix) ? "your values" : matrix;
      const description = await ask("describe", matrix, Number(block) || USUAL_SIZE, title).catch(messageOf);
      const isValid = typeof description !== "string";
      setText("spec-problem", isValid ? "" : description);
      this.#field.ariaInvalid = `${!isValid}`;
      byId("portrait", HTMLElement).classList.toggle("outdated", !isValid);
      if (isValid) this.#show(description);
      if (matrix !== this.#state?.matrix || block !== this.#state.block) return;
      if (!isValid) return this.#offer.make("", undefined);
      this.#offer.make(`matrix-${description.size}.json`, description.json);
      // A family has other values at another size, but given values must stay where they were dragged.
      if (matrix === this.#onLine && description.hasOwnSize) return;
      this.#onLine = matrix;
      this.#line.show(generatorOf(description));
      if (this.leads && description.hasOwnSize) this.update(this.#blockFor(description.size));
    });
  }

  /** The other side follows a matrix's own size, so that like is compared with like. */
  #blockFor(size: number): Partial<State> {
    const mayChoose = this.#state?.block === "auto" && BLOCKS.aboveFast.includes(`${size}`);
    return mayChoose || size > BLOCKS.most ? {} : { block: `${size}` };
  }

  #show({ gain, gainOfDct, plot, basis }: Description): void {
    setCharts("polynomials", plot ? [plot] : []);
    paint(byId("basis", HTMLCanvasElement), basis);
    setText("basis-caption", `Basis pictures${gain === undefined ? " of the first member" : ""}`);
    setText("gain", gain === undefined ? "n/a" : `${gain.toFixed(3)} dB`);
    const gap = gain === undefined || gainOfDct === undefined ? undefined : signed(gain - gainOfDct, 3);
    setText("gain-gap", gap ? `${gap} dB against the DCT` : "A set has no one gain");
  }
}
