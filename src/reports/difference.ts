/** Allows for the last digits of another processor's or Node's elementary functions. */
const RELATIVE_TOLERANCE = 1e-6;

const isNumberList = (value: unknown): value is number[] => Array.isArray(value) && typeof value[0] === 'number';
const largest = (values: number[]): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** Where two JSON values first differ, in words. Numbers in a list are compared on the scale of its largest. */
export function firstDifference(logged: unknown, recomputed: unknown, path: string, scale = 0): string | undefined {
  if (typeof logged === 'number' && typeof recomputed === 'number') {
    if (Math.abs(logged - recomputed) <= RELATIVE_TOLERANCE * Math.max(scale, Math.abs(logged))) return undefined;
  } else if (typeof logged === 'object' && logged && typeof recomputed === 'object' && recomputed) {
    const [left, right] = [logged, recomputed] as Record<string, unknown>[];
    const listScale = isNumberList(logged) ? largest(logged) : 0;
    for (const key of Object.keys({ ...left, ...right })) {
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

const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** `value` without the keys that `model` lacks, at any depth outside lists. */
export function withKeysOf(model: unknown, value: unknown): unknown {
  if (!isMapping(model) || !isMapping(value)) return value;
  return Object.fromEntries(Object.keys(model).map((key) => [key, withKeysOf(model[key], value[key])]));
}
