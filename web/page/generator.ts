// The numbers that generate a matrix, in the form that is edited, and their SPEC.

import type { Description } from "../worker/drawings.js";

export interface Generator {
  /** In any order, so that one can be dragged past another. */
  points: { place: number; weight: number }[];
  /** The paper's form: each place is positive, and stands for a node on either side of zero. */
  isMirrored: boolean;
}

export function generatorOf({ values, nodes, weights }: Description): Generator | undefined {
  const places = values ?? nodes;
  if (!places) return undefined;
  const points = [...places].map((place, at) => ({ place, weight: values ? 1 : (weights?.[at] ?? 1) }));
  return { points, isMirrored: values !== undefined };
}

export const placesOf = (generator: Generator): number[] => generator.points.map((point) => point.place);

const ascending = (generator: Generator) => generator.points.toSorted((a, b) => a.place - b.place);

export const sizeOf = ({ points, isMirrored }: Generator): number => points.length * (isMirrored ? 2 : 1);

/** To four digits, or as many more as tell them apart. */
function shortened(numbers: number[]): number[] {
  for (let digits = 4; digits < 17; digits++) {
    const rounded = numbers.map((number) => Number(number.toPrecision(digits)));
    if (new Set(rounded).size === new Set(numbers).size) return rounded;
  }
  return numbers;
}

export function specOf(generator: Generator): string {
  const points = ascending(generator);
  const places = shortened(points.map((point) => point.place));
  if (generator.isMirrored) return `custom:${places}`;
  const weights = points.map((point) => Number(point.weight.toPrecision(4)));
  return new Set(weights).size === 1 ? `nodes:${places}` : `nodes:${places}/${weights}`;
}

/** A list with no name before it is of the paper's values. It may stand in brackets. */
export function specOfTyped(typed: string): string {
  const text = typed.trim();
  const isNamed = /^[a-z][\w-]*\s*([:(+]|$)/i.test(text);
  if (isNamed || !/\d/.test(text)) return text;
  const list = text.replace(/^[[({]([^()]*)[\])}]$|^\[(.*)\]$/, "$1$2");
  return `custom:${list.split(/[\s,;]+/).filter(Boolean)}`;
}

/** The middle of the widest gap. */
export function roomiestPlace(generator: Generator): number {
  const places = [...(generator.isMirrored ? [0] : []), ...ascending(generator).map((point) => point.place)];
  const gaps = places.slice(1).map((to, at) => ({ to, width: to - (places[at] ?? to) }));
  const { to, width } = gaps.reduce((widest, gap) => (gap.width >= widest.width ? gap : widest));
  return to - width / 2;
}

/** A new point takes the weight of its nearest neighbour. */
export function withPoint(generator: Generator, place: number): Generator {
  const distance = (point: { place: number }) => Math.abs(point.place - place);
  const { weight } = generator.points.reduce((near, point) =>
    distance(point) < distance(near) ? point : near,
  );
  return { ...generator, points: [...generator.points, { place, weight }] };
}

/** The same shape for another size: the curve through the sorted nodes, sampled again from end to end. */
export function resized(generator: Generator, size: number): Generator {
  const half = ascending(generator);
  const mirror = generator.isMirrored
    ? half.map((point) => ({ ...point, place: -point.place })).reverse()
    : [];
  const nodes = [...mirror, ...half];
  const points = Array.from({ length: size }, (_, index) => {
    const at = (index * (nodes.length - 1)) / (size - 1);
    const between = (key: "place" | "weight") =>
      (nodes[Math.floor(at)]?.[key] ?? 0) * (1 - (at % 1)) + (nodes[Math.ceil(at)]?.[key] ?? 0) * (at % 1);
    return { place: between("place"), weight: between("weight") };
  });
  const isMirrored = generator.isMirrored && size % 2 === 0;
  return { points: isMirrored ? points.slice(size / 2) : points, isMirrored };
}
