import { centreHz } from '../model/band.js';
import { IrsdError } from '../core/errors.js';
import type { SurfaceModel } from '../model/channel.js';
import { idealCodebook, measuredCodebook, type Codebook, type Reflection } from '../model/codebook.js';
import type { SurfaceConfig } from './config-fields.js';
import { reflectionsAt } from './reflection-table.js';
import { DRIVERS } from './registry.js';

export type Codebooks = Pick<SurfaceModel, 'codebook' | 'bandCodebooks'>;

/** Absent if the reflections are the same at any frequency. */
export function knownRangeHz({ driver, codebook, codebooks }: SurfaceConfig): [number, number] | undefined {
  if (codebooks) return [codebooks[0].frequencyHz, codebooks[codebooks.length - 1].frequencyHz];
  const { band } = DRIVERS[driver];
  return band && !codebook ? [band.leastHz, band.mostHz] : undefined;
}

export const describeRange = (rangeHz: number[]): string => rangeHz.map((hz) => `${hz / 1e9}e9`).join(' to ');

function reflectionsOf({ driver, codebook, codebooks }: SurfaceConfig, hz?: number): Reflection[] | undefined {
  if (codebooks) return reflectionsAt(codebooks, hz ?? centreHz(codebooks.map(({ frequencyHz }) => frequencyHz)));
  return codebook ?? DRIVERS[driver].reflections?.(hz);
}

/** At the surface's own `frequencyHz`, which is enough to work the board. A bench takes `codebooksOver` before it. */
export function codebookOf(config: SurfaceConfig, levels: number): Codebook {
  const reflections = reflectionsOf(config, config.frequencyHz);
  return reflections ? measuredCodebook(reflections) : idealCodebook(levels);
}

/** What a surface reflects over a bench's band; undefined if that is the board's one codebook. `name` is its config key. */
export function codebooksOver(
  config: SurfaceConfig,
  frequenciesHz: number[] | undefined,
  name: string,
): Codebooks | undefined {
  if (!frequenciesHz && config.codebooks && config.frequencyHz === undefined) {
    throw new IrsdError('bad-input', `${name}.frequencyHz: needed to choose from codebooks, without frequenciesHz`);
  }
  const rangeHz = knownRangeHz(config);
  if (!frequenciesHz || !rangeHz) return undefined;
  const outside = frequenciesHz.findIndex((hz) => hz < rangeHz[0] || hz > rangeHz[1]);
  if (outside >= 0) {
    const known = `the reflections of ${name} are known only from ${describeRange(rangeHz)}`;
    const found = `found ${describeRange([frequenciesHz[outside]])}`;
    throw new IrsdError(
      'bad-input',
      `frequenciesHz[${outside}]: ${found}, but ${known}. Give it codebooks that cover the band`,
    );
  }
  const at = (hz: number): Codebook => measuredCodebook(reflectionsOf(config, hz) ?? []);
  const [codebook, bandCodebooks] = [at(centreHz(frequenciesHz)), frequenciesHz.map(at)];
  const varies = bandCodebooks.some(({ re, im }) =>
    re.some((x, i) => x !== codebook.re[i] || im[i] !== codebook.im[i]),
  );
  return varies ? { codebook, bandCodebooks } : { codebook };
}
