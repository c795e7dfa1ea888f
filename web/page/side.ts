// One side of the stage: its coding, its picture, its caption and what can be saved of it.

import { byId } from "../../src/lab/report/elements.js";
import { paint } from "../module/paint.js";
import type { Pixels } from "../module/types.js";
import type { Recipe, Trip } from "../worker/trips.js";
import type { Original } from "./input.js";
import { Lane, messageOf } from "./lane.js";
import { commandOf, sketchOf } from "./recipes.js";
import { save, setText, setWords } from "./show.js";
import type { State } from "./state.js";

/** The page's list of views names this factor. */
const AMPLIFICATION = 8;

/** For how many milliseconds a value must lie still before its sketch is replaced. */
const REST = 200;

/** Mid-grey is no error. */
function difference(decoded: Pixels, original: Pixels): Pixels {
  const [a, b, data] = [decoded.data, original.data, new Uint8ClampedArray(decoded.data.length)];
  for (let at = 0; at < data.length; at++) {
    data[at] = (at & 3) === 3 ? (b[at] ?? 0) : 128 + AMPLIFICATION * ((a[at] ?? 0) - (b[at] ?? 0));
  }
  return { ...decoded, data };
}

function adviceOf(error: unknown): string {
  const message = messageOf(error);
  return message.includes("out of reach") ? `${message}; raise the quality or the size` : message;
}

export class Side {
  #lane: Lane;
  #asked: string | undefined;
  #view: State["view"] = "picture";
  /** What is shown: a trip, why there is none, or the original. */
  #outcome: Trip | string | undefined;
  #isPending = true;

  constructor(
    readonly id: "left" | "right",
    readonly original: Original,
    readonly coded: () => void,
    readonly changed: () => void,
  ) {
    this.#lane = new Lane(byId(`${id}-caption`, HTMLElement));
    this.#lane.reset(original.origin);
    this.#take("Coding\u2026");
  }

  get isPending(): boolean {
    return this.#isPending;
  }

  get bytes(): number | undefined {
    return typeof this.#outcome === "object" ? this.#outcome.bytes : undefined;
  }

  /** What is shown, if it is a file of this codec's. */
  get file(): Uint8Array | undefined {
    const trip = this.#outcome;
    return typeof trip === "object" && !("peer" in trip.recipe) ? trip.file : undefined;
  }

  close(): void {
    this.#lane.reset();
  }

  /** Without a recipe, this shows the original. */
  render(recipe: Recipe | undefined, view: State["view"]): void {
    const asked = JSON.stringify([recipe, view === "map"]);
    if (view !== this.#view) {
      this.#view = view;
      this.#paint();
    }
    if (asked === this.#asked) return;
    [this.#asked, this.#isPending] = [asked, true];
    this.#lane.run(async (ask, rest) => {
      const sketch = recipe && sketchOf(recipe, this.#outcome);
      if (sketch) {
        this.#take(await ask("code", sketch, view === "map").catch(messageOf));
        this.changed();
        await rest(REST);
      }
      this.#take(await (recipe && ask("code", recipe, view === "map").catch(adviceOf)));
      this.#isPending = asked !== this.#asked;
      this.coded();
      this.changed();
    });
  }

  #take(outcome: Trip | string | undefined): void {
    this.#outcome = outcome;
    const { width, height } = this.original.pixels;
    const trip = typeof outcome === "object" ? outcome : undefined;
    const figures = ({ file, bytes, psnr }: Trip) =>
      `${bytes.toLocaleString("en")}\u00a0bytes, ${((8 * bytes) / (width * height)).toFixed(2)}\u00a0bpp, ` +
      (Number.isFinite(psnr) ? `${psnr.toFixed(2)}\u00a0dB` : "exact") +
      (file.length > bytes ? ` (+${(file.length - bytes).toLocaleString("en")}\u00a0not\u00a0counted)` : "");
    setText(`${this.id}-caption`, trip ? figures(trip) : `${outcome ?? `${width} \u00d7 ${height}`}`);
    this.#paint();
    this.#offer(trip);
  }

  #paint(): void {
    const [outcome, original] = [this.#outcome, this.original.pixels];
    const canvas = byId(`${this.id}-picture`, HTMLCanvasElement);
    if (typeof outcome === "string") {
      // Giving a canvas its size also clears it.
      Object.assign(canvas, { width: original.width, height: original.height });
    } else {
      const pixels = outcome?.pixels ?? original;
      const map = this.#view === "map" ? outcome?.map : undefined;
      paint(canvas, this.#view === "difference" ? difference(pixels, original) : (map ?? pixels));
    }
    const text = typeof outcome === "object" ? outcome.info : undefined;
    setText(
      `${this.id}-info`,
      this.#view === "map" ? (text ?? "Only this codec's files have a block map.") : "",
    );
  }

  #offer(trip: Trip | undefined): void {
    const recipe = trip?.recipe;
    const extension = recipe && "peer" in recipe ? recipe.peer : "ortho";
    const stem = `${this.original.name.replace(/^.*\/|\.[^.]*$/g, "")}-${this.id}`;
    const command =
      recipe && !("peer" in recipe) ? commandOf(recipe, this.original.name, `${stem}.ortho`) : "";
    setWords(`${this.id}-command`, command);
    const offer = (what: string, name: string, content: BlobPart | undefined) => {
      const button = byId(`${this.id}-save-${what}`, HTMLButtonElement);
      button.disabled = !content;
      button.onclick = () => content && save(name, content);
    };
    offer("file", `${stem}.${extension}`, trip?.file);
    offer("command", `${stem}.sh`, command && `${command}\n`);
  }
}
