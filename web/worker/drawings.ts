// The report's own drawings, of a matrix and of curves.

import { Curves, Matrices, ownSize } from "#native";
import { call } from "../module/calls.js";
import { pixelsOf } from "./original.js";
import type { Point } from "./trips.js";

export type Description = ReturnType<typeof describe>;

/** `size` counts only for a family. */
export function describe(spec: string, size: number, title: string) {
  return call((own) => {
    const fixed = ownSize(spec);
    const matrices = own(new Matrices(spec, fixed ?? size));
    return {
      size: fixed ?? size,
      hasOwnSize: fixed !== undefined,
      nodes: matrices.nodes(),
      weights: matrices.weights(),
      values: matrices.values(),
      gain: matrices.codingGain(),
      gainOfDct: own(new Matrices("dct", fixed ?? size)).codingGain(),
      plot: matrices.plot(title),
      basis: pixelsOf(own(matrices.basis())),
      json: matrices.json(),
    };
  });
}

/** The first curve is the anchor. */
export function plot(curves: { name: string; points: Point[] }[], metric: string) {
  return call((own) => {
    const all = own(new Curves());
    for (const { name, points } of curves) {
      const column = (key: keyof Point) => Float64Array.from(points, (point) => point[key]);
      all.add(name, column("rate"), column("score"));
    }
    return { plots: all.plots(metric), bdRates: curves.map((_, index) => all.bdRate(index)) };
  });
}
