/** A pattern, or a blend of patterns, as a sector sees it: the rival's amplitude, and x >= |own|. */
export interface Blend {
  re: number;
  im: number;
  x: number;
}

/** The best blend found so far, and the one to three patterns that it is made of. */
export interface Simplex<V extends Blend> {
  corners: V[];
  blend: Blend;
}

const costOf = ({ re, im, x }: Blend, price: number): number => re * re + im * im - price * x;

function onEdge<V extends Blend>(a: V, b: V, price: number): Simplex<V> | undefined {
  const re = b.re - a.re;
  const im = b.im - a.im;
  const x = b.x - a.x;
  const share = ((price * x) / 2 - a.re * re - a.im * im) / (re * re + im * im);
  if (!(share > 0 && share < 1)) return undefined;
  return { corners: [a, b], blend: { re: a.re + share * re, im: a.im + share * im, x: a.x + share * x } };
}

function onTriangle<V extends Blend>(a: V, b: V, c: V, price: number): Simplex<V> | undefined {
  const u = { re: b.re - a.re, im: b.im - a.im, x: b.x - a.x };
  const v = { re: c.re - a.re, im: c.im - a.im, x: c.x - a.x };
  const area = u.re * v.im - u.im * v.re;
  // Over the triangle x is affine in the rival's amplitude, so the cost is least at price / 2 times its gradient.
  const re = (price * (u.x * v.im - v.x * u.im)) / (2 * area);
  const im = (price * (v.x * u.re - u.x * v.re)) / (2 * area);
  const shareB = ((re - a.re) * v.im - (im - a.im) * v.re) / area;
  const shareC = ((im - a.im) * u.re - (re - a.re) * u.im) / area;
  if (!(shareB > 0 && shareC > 0 && shareB + shareC < 1)) return undefined;
  return { corners: [a, b, c], blend: { re, im, x: a.x + shareB * u.x + shareC * v.x } };
}

/**
 * The blend of a few patterns with the least |rival|^2 - price * x. It is solved exactly, face by face, because near
 * a null the problem is too badly conditioned for gradient steps.
 */
export function cheapestBlend<V extends Blend>(corners: readonly V[], price: number): Simplex<V> {
  let best: Simplex<V> = { corners: [corners[0]], blend: corners[0] };
  const consider = (face: Simplex<V> | undefined): void => {
    if (face && costOf(face.blend, price) < costOf(best.blend, price)) best = face;
  };
  for (let i = 1; i < corners.length; i++) {
    consider({ corners: [corners[i]], blend: corners[i] });
    for (let j = 0; j < i; j++) {
      consider(onEdge(corners[i], corners[j], price));
      for (let k = 0; k < j; k++) consider(onTriangle(corners[i], corners[j], corners[k], price));
    }
  }
  return best;
}
