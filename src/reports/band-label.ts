import { frequenciesSchema, centreHz } from '../model/band.js';

export const megahertz = (hz: number): number => Number((hz / 1e6).toPrecision(10));

/** Short names for the values of a swept band, which are long lists. None for another key, or if two would be alike. */
export function bandLabels(key: string, values: readonly unknown[]): (value: unknown) => string | undefined {
  const all = /^(bench\.)?frequenciesHz$/.test(key) ? frequenciesSchema.array().safeParse(values).data : undefined;
  if (!all) return () => undefined;
  const short = (hz: number[]): string => `${hz.length} in ${megahertz(hz[hz.length - 1] - hz[0])} MHz`;
  const long = (hz: number[]): string => `${short(hz)} at ${megahertz(centreHz(hz))} MHz`;
  const distinct = (label: (hz: number[]) => string): number => new Set(all.map(label)).size;
  const label = [short, long].find((each) => distinct(each) === distinct(String));
  return (value) => label?.(value as number[]);
}
