import { MAX_CELLS } from '../model/limits.js';
import { labelOf, parseAddress } from '../transports/address.js';
import { describeRange, knownRangeHz } from './codebooks.js';
import type { SurfaceConfig } from './config-fields.js';
import { declaredShape, fixedShape, tilesOf } from './declared.js';
import type { Shape } from './driver.js';
import { turnDeg } from './reflection-table.js';
import { DRIVERS } from './registry.js';

/** Past this, a table does not show which way, or how, a phase turns between its rows. */
const MAX_TURN_DEG = 90;

export interface Conflict {
  path: (string | number)[];
  expected: string;
}

function* unusedKeys(config: SurfaceConfig, keys: (keyof SurfaceConfig)[], reason: string): Generator<Conflict> {
  for (const key of keys) if (config[key] !== undefined) yield { path: [key], expected: `no ${key} ${reason}` };
}

const placeOf = (url: string, panel = 1): string => `${labelOf(parseAddress(url))} ${panel}`;

export function shareABoard(first: SurfaceConfig, second: SurfaceConfig): boolean {
  const [taken, wanted] = [first, second].map((config) =>
    tilesOf(config)
      .flat()
      .flatMap(({ url, panel }) => (url === undefined ? [] : placeOf(url, panel))),
  );
  return wanted.some((place) => taken.includes(place));
}

function* tileConflicts(config: SurfaceConfig): Generator<Conflict> {
  const { schemes, panels = 1 } = DRIVERS[config.driver];
  const seen = new Set<string>();
  for (const [row, strip] of tilesOf(config).entries()) {
    for (const [column, { url, panel = 1 }] of strip.entries()) {
      const at = config.tiles ? ['tiles', row, column] : [];
      if (url === undefined) {
        yield { path: [...at, 'url'], expected: `where the board is, as a URL that starts with ${schemes[0]}://` };
        continue;
      }
      const address = parseAddress(url);
      const place = placeOf(url, panel);
      if (!schemes.includes(address.scheme)) {
        yield { path: [...at, 'url'], expected: `a ${schemes.join(' or ')} URL for the ${config.driver} driver` };
      } else if (panel > panels) {
        yield { path: [...at, 'panel'], expected: `at most ${panels} for the ${config.driver} driver` };
      } else if (seen.has(place)) {
        yield { path: at, expected: `a ${panels > 1 ? 'url or panel' : 'url'} that no other tile has` };
      }
      seen.add(place);
    }
  }
}

function* driverConflicts(config: SurfaceConfig): Generator<Conflict> {
  const { shape, hasPolarisations } = DRIVERS[config.driver];
  if (!hasPolarisations) yield* unusedKeys(config, ['polarisation'], `for the ${config.driver} driver`);
  if (shape && fixedShape(config).rows === undefined) yield { path: ['tiles'], expected: 'rows of equal length' };
}

function* codebookConflicts(config: SurfaceConfig): Generator<Conflict> {
  const { frequencyHz, codebooks = [] } = config;
  if (config.codebooks) yield* unusedKeys(config, ['codebook'], 'beside codebooks');
  for (const [at, row] of [...codebooks.entries()].slice(1)) {
    const before = codebooks[at - 1];
    if (row.frequencyHz <= before.frequencyHz) {
      yield { path: ['codebooks', at, 'frequencyHz'], expected: `more than the ${before.frequencyHz} before it` };
    } else if (row.codebook.length !== before.codebook.length) {
      yield { path: ['codebooks', at, 'codebook'], expected: `${before.codebook.length} reflections, as before it` };
    } else {
      const state = row.codebook.findIndex((to, i) => Math.abs(turnDeg(before.codebook[i], to)) > MAX_TURN_DEG);
      const expected = `a phase within ${MAX_TURN_DEG} degrees of the row before: add frequencies between them`;
      if (state >= 0) yield { path: ['codebooks', at, 'codebook', state, 'phaseDeg'], expected };
    }
  }
  const rangeHz = knownRangeHz(config);
  if (rangeHz && frequencyHz !== undefined && (frequencyHz < rangeHz[0] || frequencyHz > rangeHz[1])) {
    const expected = `${describeRange(rangeHz)}, where the board's reflections are known, or a codebook`;
    yield { path: ['frequencyHz'], expected };
  }
}

/** Keys that do not fit a surface of this shape, as far as the shape is known. */
export function* shapeConflicts(config: SurfaceConfig, shape: Partial<Shape>): Generator<Conflict> {
  const { rows = Infinity, columns = Infinity, levels } = shape;
  for (const key of ['rows', 'columns', 'levels'] as const) {
    const [stated, actual] = [config[key], shape[key]];
    if (stated && actual && stated !== actual) yield { path: [key], expected: `${actual}, as the board has` };
  }
  const codebook = config.codebook ?? config.codebooks?.[0].codebook;
  if (levels && codebook && codebook.length !== levels) {
    yield {
      path: config.codebook ? ['codebook'] : ['codebooks', 0, 'codebook'],
      expected: `one reflection for each of ${levels} levels`,
    };
  }
  if (shape.rows && shape.columns && rows * columns > MAX_CELLS) {
    const path = [config.tiles ? 'tiles' : 'rows'];
    yield { path, expected: `at most ${MAX_CELLS} cells, not ${rows} x ${columns}` };
  }
  if (config.group.rows > rows) yield { path: ['group', 'rows'], expected: `at most the surface's ${rows}` };
  if (config.group.columns > columns)
    yield { path: ['group', 'columns'], expected: `at most the surface's ${columns}` };
  for (const [at, cell] of config.deadCells.entries()) {
    if (typeof cell === 'number' ? cell >= rows * columns : cell[0] >= rows || cell[1] >= columns) {
      const size = `${shape.rows ?? '?'} x ${shape.columns ?? '?'}`;
      yield { path: ['deadCells', at], expected: `a cell of the ${size} surface, counted from 0` };
    }
  }
}

/** Everything that can be found wrong between the keys without hardware. */
export function* conflictsOf(config: SurfaceConfig): Generator<Conflict> {
  if (config.driver === 'simulated') {
    yield* unusedKeys(
      config,
      ['url', 'tiles', 'rotate', 'mirror', 'panel', 'serialNumber', 'mqtt'],
      'for a simulated surface',
    );
  } else {
    if (config.tiles)
      yield* unusedKeys(config, ['rotate', 'mirror', 'panel', 'serialNumber'], 'beside tiles: give each tile its own');
    yield* tileConflicts(config);
  }
  yield* driverConflicts(config);
  yield* codebookConflicts(config);
  yield* shapeConflicts(config, { ...declaredShape(config), ...fixedShape(config) });
}
