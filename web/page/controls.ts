// The controls that each stand for one setting of the state, which `data-key` names.

import { all, byId } from "../../src/lab/report/elements.js";
import { setUpWipe } from "../../src/lab/report/wipe.js";
import { setChoice, setText } from "./show.js";
import { BLOCKS, parse, RANGES, type State, type Update } from "./state.js";

/** Sizes span two orders of magnitude, so their slider moves in octaves. */
const isLogarithmic = (control: HTMLElement) => control.id === "bpp-slider";

export class Controls {
  #inputs = all("input[data-key]", HTMLInputElement);
  #selects = all("select[data-key]", HTMLSelectElement);
  #place: () => void;
  /** The box whose number is half typed, which must be left alone. */
  #typing: HTMLInputElement | undefined;

  constructor(update: Update) {
    for (const select of [byId("left", HTMLSelectElement), byId("right", HTMLSelectElement)]) {
      select.append(byId("codecs", HTMLTemplateElement).content.cloneNode(true));
      select.append(...all("#family optgroup", HTMLElement).map((group) => group.cloneNode(true)));
    }
    // A browser would otherwise restore a control after Back, whatever the address says.
    for (const control of [...this.#selects, ...this.#inputs]) control.setAttribute("autocomplete", "off");
    for (const select of this.#selects) {
      select.onchange = () => update(parse(select.dataset.key ?? "", select.value) ?? {});
    }
    for (const input of this.#inputs) {
      const key = input.dataset.key as keyof typeof RANGES;
      const [min, max, step] = RANGES[key];
      Object.assign(
        input,
        isLogarithmic(input) ? { min: Math.log2(min), max: Math.log2(max) } : { min, max, step },
      );
      const take = () =>
        update(parse(key, isLogarithmic(input) ? `${2 ** input.valueAsNumber}` : input.value) ?? {});
      input.addEventListener("input", () => {
        if (input.type === "range") take();
        else this.#typing = input;
      });
      input.onchange = input.onblur = () => {
        if (this.#typing !== input) return;
        this.#typing = undefined;
        take();
      };
    }
    this.#place = setUpWipe();
  }

  render(state: State): void {
    const setting = (control: HTMLElement) => state[control.dataset.key as keyof State];
    for (const select of this.#selects) setChoice(select, `${setting(select)}`);
    for (const input of this.#inputs) {
      if (input === this.#typing) continue;
      // Rounding would undo the small moves of an arrow key.
      if (isLogarithmic(input) && parse("bpp", `${2 ** input.valueAsNumber}`)?.bpp === state.bpp) continue;
      input.value = `${isLogarithmic(input) ? Math.log2(state.bpp) : setting(input)}`;
    }
    for (const part of all("[data-aim]", HTMLElement)) part.hidden = part.dataset.aim !== state.aim;
    const isFastOnly = !BLOCKS.aboveFast.includes(state.block);
    for (const option of byId("effort", HTMLSelectElement).options) {
      option.disabled = option.value !== "fast" && isFastOnly;
    }
    setText("effort-note", isFastOnly ? `Only effort fast codes blocks of ${state.block}.` : "");
    this.#place();
  }
}
