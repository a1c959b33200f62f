import { MAX_CELLS } from '../model/limits.js';
import { labelOf, parseAddress } from '../transports/address.js';
import type { SurfaceConfig } from './config-fields.js';
import { declaredShape, fixedShape, tilesOf } from './declared.js';
import type { Shape } from './driver.js';
import { DRIVERS } from './registry.js';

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
  const { shape, band, hasPolarisations } = DRIVERS[config.driver];
  if (!hasPolarisations) yield* unusedKeys(config, ['polarisation'], `for the ${config.driver} driver`);
  if (shape && fixedShape(config).rows === undefined) yield { path: ['tiles'], expected: 'rows of equal length' };
  const { frequencyHz, codebook } = config;
  if (band && !codebook && frequencyHz !== undefined && (frequencyHz < band.leastHz || frequencyHz > band.mostHz)) {
    const range = `${band.leastHz / 1e9}e9 to ${band.mostHz / 1e9}e9`;
    yield { path: ['frequencyHz'], expected: `${range}, where the board's reflections are known, or a codebook` };
  }
}

/** Keys that do not fit a surface of this shape, as far as the shape is known. */
export function* shapeConflicts(config: SurfaceConfig, shape: Partial<Shape>): Generator<Conflict> {
  const { rows = Infinity, columns = Infinity, levels } = shape;
  for (const key of ['rows', 'columns', 'levels'] as const) {
    const [stated, actual] = [config[key], shape[key]];
    if (stated && actual && stated !== actual) yield { path: [key], expected: `${actual}, as the board has` };
  }
  if (levels && config.codebook && config.codebook.length !== levels) {
    yield { path: ['codebook'], expected: `one reflection for each of ${levels} levels` };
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
  yield* shapeConflicts(config, { ...declaredShape(config), ...fixedShape(config) });
}
