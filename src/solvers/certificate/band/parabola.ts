/** constant + slope t - bend t^2, with a bend of zero or more. */
export interface Parabola {
  constant: number;
  slope: number;
  bend: number;
}

/** In log(1 + t^2): the first gap between knots, and how the gaps grow away from the point of contact. */
const FIRST_GAP = 0.1;
const GAP_GROWTH = 1.5;
/** Relative. The curvature between points closer than this is mostly rounding. */
const NEAREST = 1e-3;

/** From `low` to `high`, through `contact`, and closest together there. */
function knotsOf(low: number, contact: number, high: number): number[] {
  const [knots, level] = [[contact], Math.log1p(contact * contact)];
  for (let gap = FIRST_GAP, away = gap; knots[0] > low; gap *= GAP_GROWTH, away += gap)
    knots.unshift(Math.max(low, Math.sqrt(Math.max(0, Math.expm1(level - away)))));
  for (let gap = FIRST_GAP, away = gap; knots[knots.length - 1] < high; gap *= GAP_GROWTH, away += gap)
    knots.push(Math.min(high, Math.sqrt(Math.expm1(level + away))));
  return knots;
}

/**
 * A parabola that lies below curve(max(0, t)^2) for t from `from` to `to`, and nearly touches it at `contact`, with
 * this `slope` there. The curve must be concave and rising, so that it lies above its chords.
 */
export function parabolaBelow(
  curve: (power: number) => number,
  [from, to]: readonly [number, number],
  contact: number,
  slope: number,
): Parabola {
  const knots = knotsOf(Math.max(0, from), contact, Math.max(0, to));
  const values = knots.map((t) => curve(t * t));
  const atContact = values[knots.indexOf(contact)];
  let bend = 0;
  knots.forEach((t, k) => {
    if (Math.abs(t - contact) > NEAREST * contact)
      bend = Math.max(bend, (atContact + slope * (t - contact) - values[k]) / (t - contact) ** 2);
  });
  const atZero = slope + 2 * bend * contact;
  /** The least of level + rise t^2, less the parabola without its constant. */
  const least = (level: number, rise: number, start: number, end: number): number => {
    const t = Math.max(start, Math.min(end, rise + bend > 0 ? atZero / (2 * (rise + bend)) : end));
    return level + (rise + bend) * t * t - atZero * t;
  };
  // Below the first knot the curve is level and the parabola falls, so that knot stands for it.
  let constant = least(values[0], 0, knots[0], knots[0]);
  for (let k = 1; k < knots.length; k++) {
    const [start, end] = [knots[k - 1], knots[k]];
    const rise = end > start ? Math.max(0, values[k] - values[k - 1]) / ((end - start) * (end + start)) : 0;
    constant = Math.min(constant, least(values[k - 1] - rise * start * start, rise, start, end));
  }
  return { constant, slope: atZero, bend };
}
