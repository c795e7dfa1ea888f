// One side of the stage: its coding, its picture, its caption and what can be saved of it.

import { byId } from "../../src/lab/report/elements.js";
import { paint } from "../module/paint.js";
import type { Recipe, Trip } from "../worker/trips.js";
import { departuresOf, figuresOf } from "./caption.js";
import type { Original } from "./input.js";
import { Lane, messageOf } from "./lane.js";
import { Offer } from "./offer.js";
import { commandOf, isEdit, sketchOf } from "./recipes.js";
import { setText, setWords } from "./show.js";
import type { State } from "./state.js";
import { Tiles } from "./tiles.js";
import { paintPart, viewOf } from "./views.js";

/** For how many milliseconds a value must lie still before its sketch is replaced. */
const REST = 200;

function adviceOf(error: unknown): string {
  const message = messageOf(error);
  return message.includes("out of reach") ? `${message}; raise the quality or the size` : message;
}

export class Side {
  #lane = new Lane();
  #tiles: Tiles;
  #offers: { file: Offer; command: Offer };
  #asked: { key: string; recipe: Recipe | undefined } | undefined;
  #view: State["view"] = "picture";
  /** What is shown: a trip, why there is none, or the original. */
  #outcome: Trip | string | undefined;
  #isPending = false;

  /** `changed` is called whenever something else is shown. */
  constructor(
    readonly id: "left" | "right",
    readonly original: Original,
    readonly changed: () => void,
  ) {
    this.#tiles = new Tiles(id, original, (tile, place) =>
      paintPart(this.#canvas, viewOf(tile, this.#view), place),
    );
    this.#offers = { file: new Offer(`${id}-save-file`), command: new Offer(`${id}-save-command`) };
    this.#lane.reset(original.origin);
    this.#take("Coding\u2026");
    this.#finish(undefined);
  }

  /** Whether what is shown is not yet what was asked for. */
  get isPending(): boolean {
    return this.#isPending;
  }

  get bytes(): number | undefined {
    return this.#trip?.bytes;
  }

  /** What is shown, if it is a file of this codec's. */
  get file(): Uint8Array | undefined {
    return this.#trip && !("peer" in this.#trip.recipe) ? this.#trip.file : undefined;
  }

  /** Painting in another colour space replaces it. */
  get #canvas(): HTMLCanvasElement {
    return byId(`${this.id}-picture`, HTMLCanvasElement);
  }

  get #trip(): Trip | undefined {
    return typeof this.#outcome === "object" ? this.#outcome : undefined;
  }

  close(): void {
    this.#lane.reset();
    this.#tiles.close();
    this.#setPending(false);
  }

  /** Without a recipe, this shows the original. One that `isProvisional` will be replaced, and makes no file. */
  render(recipe: Recipe | undefined, view: State["view"], isProvisional = false): void {
    const withMap = view === "map";
    const asked = { key: JSON.stringify([recipe, withMap, isProvisional]), recipe };
    if (view !== this.#view) {
      this.#view = view;
      this.#paint();
    }
    if (asked.key === this.#asked?.key) return;
    const sketch = recipe && sketchOf(recipe, this.#outcome);
    const isTiled = this.#tiles.areNeeded && isEdit(recipe, this.#asked?.recipe);
    if (isTiled) this.#tiles.code(sketch ?? recipe, withMap);
    else this.#tiles.stop();
    this.#asked = asked;
    this.#setPending(true);
    this.#lane.run(async (ask, rest) => {
      if (isProvisional) return;
      if (sketch && !this.#tiles.areNeeded) {
        this.#take(await ask("code", sketch, withMap).catch(messageOf));
        this.changed();
      }
      if (sketch || isTiled) await rest(REST);
      this.#take(await (recipe && ask("code", recipe, withMap).catch(adviceOf)));
      if (asked === this.#asked) this.#finish(recipe);
      this.changed();
    });
  }

  #setPending(isPending: boolean): void {
    this.#isPending = isPending;
    for (const part of ["sign", "caption", "note", "info", "command"]) {
      byId(`${this.id}-${part}`, HTMLElement).ariaBusy = `${isPending}`;
    }
    if (isPending) for (const offer of Object.values(this.#offers)) offer.withdraw();
  }

  #take(outcome: Trip | string | undefined): void {
    this.#outcome = outcome;
    const { pixels } = this.original;
    const caption = typeof outcome === "object" ? figuresOf(outcome, pixels) : outcome;
    setText(`${this.id}-caption`, caption ?? `${pixels.width} \u00d7 ${pixels.height}`);
    this.#paint();
  }

  #paint(): void {
    const original = this.original.pixels;
    if (typeof this.#outcome === "string") {
      // Giving a canvas its size also clears it.
      Object.assign(this.#canvas, { width: original.width, height: original.height });
    } else {
      paint(this.#canvas, viewOf({ pixels: original, ...this.#trip, original }, this.#view));
    }
    const text = this.#trip?.info ?? "Only this codec's files have a block map.";
    setText(`${this.id}-info`, this.#view === "map" ? text : "");
  }

  /** What is shown is the answer to `asked`. */
  #finish(asked: Recipe | undefined): void {
    const trip = this.#trip;
    const recipe = trip?.recipe;
    const extension = recipe && "peer" in recipe ? recipe.peer : "ortho";
    const stem = `${this.original.name.replace(/^.*\/|\.[^.]*$/g, "")}-${this.id}`;
    const command =
      recipe && !("peer" in recipe) ? commandOf(recipe, this.original.name, `${stem}.ortho`) : "";
    this.#tiles.stop();
    this.#setPending(false);
    setText(`${this.id}-note`, trip && asked ? departuresOf(trip, asked).join("\n") : "");
    setWords(`${this.id}-command`, command);
    this.#offers.file.make(`${stem}.${extension}`, trip?.file);
    this.#offers.command.make(`${stem}.sh`, command && `${command}\n`);
  }
}
