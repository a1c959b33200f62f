/** Allows for the last digits of another processor's or Node's elementary functions. */
const RELATIVE_TOLERANCE = 1e-6;

const isNumberList = (value: unknown): value is number[] => Array.isArray(value) && typeof value[0] === 'number';
const largest = (values: number[]): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/**
 * Where two JSON values first differ, in words. Numbers in a list are compared on the scale of its largest. A key that
 * was not logged is no difference, since later versions add some.
 */
export function firstDifference(logged: unknown, recomputed: unknown, path: string, scale = 0): string | undefined {
  if (typeof logged === 'number' && typeof recomputed === 'number') {
    if (Math.abs(logged - recomputed) <= RELATIVE_TOLERANCE * Math.max(scale, Math.abs(logged))) return undefined;
  } else if (typeof logged === 'object' && logged && typeof recomputed === 'object' && recomputed) {
    const [left, right] = [logged, recomputed] as Record<string, unknown>[];
    const listScale = isNumberList(logged) ? largest(logged) : 0;
    for (const key of Object.keys(Array.isArray(logged) ? { ...left, ...right } : left)) {
      const inner = Array.isArray(logged) ? `${path}[${key}]` : `${path}.${key}`;
      const found = firstDifference(left[key], right[key], inner, listScale);
      if (found) return found;
    }
    return undefined;
  } else if (logged === recomputed) {
    return undefined;
  }
  const show = (value: unknown): string => (JSON.stringify(value) ?? 'nothing').slice(0, 60);
  return `${path}: logged ${show(logged)}, recomputed ${show(recomputed)}`;
}
