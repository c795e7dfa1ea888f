// Rate-distortion curves of the two sides and of the DCT, drawn point by point, with their BD-rates.

import { byId } from "../../src/lab/report/elements.js";
import type { Point, Recipe } from "../worker/trips.js";
import type { Original } from "./input.js";
import { type Ask, Lane, messageOf } from "./lane.js";
import { nameOf, recipeOf } from "./recipes.js";
import { setCharts, signed } from "./show.js";
import type { State } from "./state.js";

/** Those of `codec compare`, from the middle outwards, so that the first points already give a BD-rate. */
const STEPS = [21, 36, 12, 62, 7, 106];
const PEER_QUALITIES = [70, 45, 85, 20, 94, 8];

/** Measuring waits for so many milliseconds of rest, to leave the processor to a drag. */
const REST = 250;

interface Curve {
  name: string;
  recipe: Recipe;
  points: Point[];
  failure?: string;
}

function verdict({ points, failure }: Curve, bdRate: number | undefined): string {
  if (failure) return failure;
  const isWhole = points.length === STEPS.length;
  if (bdRate === undefined) return isWhole ? "no quality in common with the DCT" : "measuring\u2026";
  return `${signed(bdRate, 1)}%${isWhole ? "" : " so far"}`;
}

export class Curves {
  #section = byId("curves", HTMLElement);
  #lane = new Lane(this.#section);
  /** Points by recipe and metric: a curve is measured once for each picture. */
  #measured = new Map<string, Point[]>();
  #asked: string | undefined;

  constructor(original: Original) {
    this.#lane.reset(original.origin);
  }

  close(): void {
    this.#lane.reset();
  }

  render(state: State): void {
    const sides = [...new Set(["dct", state.left, state.right])];
    const wanted = sides.flatMap((side) => {
      const recipe = recipeOf(side, state);
      return recipe ? [{ name: nameOf(side), recipe }] : [];
    });
    const asked = JSON.stringify([wanted, state.metric]);
    if (asked === this.#asked) return;
    this.#asked = asked;
    this.#section.classList.add("outdated");
    this.#lane.run(async (ask, rest) => {
      await rest(REST);
      const curves: Curve[] = wanted.map((curve) => ({
        ...curve,
        points: this.#known(curve.recipe, state.metric),
      }));
      await this.#draw(ask, curves, state.metric);
      for (const index of STEPS.keys()) {
        for (const curve of curves.filter(({ failure }) => !failure)) {
          if (curve.points[index]) continue;
          const target = "peer" in curve.recipe ? { quality: PEER_QUALITIES[index] } : { step: STEPS[index] };
          const point = await ask("measure", { ...curve.recipe, ...target }, state.metric).catch(messageOf);
          if (typeof point === "string") curve.failure = point;
          else curve.points.push(point);
          await this.#draw(ask, curves, state.metric);
        }
      }
    });
  }

  #known(recipe: Recipe, metric: string): Point[] {
    const key = JSON.stringify([recipe, metric]);
    const points = this.#measured.get(key) ?? [];
    this.#measured.set(key, points);
    return points;
  }

  async #draw(ask: Ask, curves: Curve[], metric: string): Promise<void> {
    const asked = this.#asked;
    const { plots, bdRates } = await ask("plot", curves, metric);
    setCharts("plots", plots);
    const rows = curves.map((curve, index) => {
      const [row, name, figure] = [
        document.createElement("div"),
        document.createElement("dt"),
        document.createElement("dd"),
      ];
      name.textContent = curve.name;
      figure.textContent = verdict(curve, bdRates[index]);
      figure.classList.toggle("problem", curve.failure !== undefined);
      row.append(name, figure);
      // The anchor has nothing to say of itself, unless it failed.
      row.hidden = index === 0 && !curve.failure;
      return row;
    });
    byId("bd-rates", HTMLElement).replaceChildren(...rows);
    this.#section.classList.toggle("outdated", asked !== this.#asked);
  }
}
