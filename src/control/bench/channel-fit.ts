import { declaredShape, type SurfaceConfig } from '../../boards/config.js';
import type { BenchConfig } from '../../config/schema.js';
import { IrsdError } from '../../core/errors.js';
import { readChannel, type ChannelOptions } from '../../formats/channel-file.js';
import type { Band } from '../../model/band.js';
import { antennasOf, mapSurfaces, OWNERS, regrouped } from '../../model/channel.js';
import type { BySurface, Channel, SurfaceModel } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { eavesdroppersOf, type ByReceiver } from '../../model/receivers.js';

interface Shape {
  cells?: number;
  levels?: number;
}

/** A simulated surface takes from a channel file whatever its config leaves open. */
function requiredShape(surface: SurfaceConfig): ReturnType<typeof declaredShape> {
  if (surface.driver !== 'simulated' || surface.tiles) return declaredShape(surface);
  const levels = surface.levels ?? (surface.codebook ?? surface.codebooks?.[0].codebook)?.length;
  return { rows: surface.rows, columns: surface.columns, levels };
}

export function sizedFor(surface: SurfaceConfig, stored: SurfaceModel | undefined): SurfaceConfig {
  if (!stored || surface.driver !== 'simulated' || surface.tiles) return surface;
  const cells = stored.grouping.elementOf.length;
  let rows = surface.rows ?? Math.ceil(surface.columns ? cells / surface.columns : Math.sqrt(cells));
  while (cells % rows !== 0) rows--;
  return { ...surface, rows, columns: cells / rows, levels: levelsOf(stored.codebook) };
}

/** The config's power, noise and boards take precedence over what a channel file says or leaves out. */
export function channelOptions(config: BenchConfig, boards?: BySurface<SurfaceModel>): ChannelOptions {
  const { channel, surfaces } = config;
  const levels = mapSurfaces(surfaces, (surface) => requiredShape(surface).levels);
  const stated = Object.entries({ ...config.receivers }).flatMap(([name, { noiseDbm }]) =>
    noiseDbm === undefined ? [] : [[name, noiseDbm] as const],
  );
  return {
    ...(channel.source === 'file' ? channel : {}),
    powerDbm: config.powerDbm,
    ...(config.frequenciesHz && { frequenciesHz: config.frequenciesHz }),
    noiseDbm: Object.fromEntries(stated),
    levels: { ...levels, eve: levels.eve ?? ('levelsEve' in channel ? channel.levelsEve : undefined) },
    bandCodebooks: boards && mapSurfaces(boards, ({ bandCodebooks }) => bandCodebooks),
    codebooks: boards && mapSurfaces(boards, ({ codebook }) => codebook),
  };
}

function checkShape(channel: Channel, source: string, antennas: number | undefined, shapes: BySurface<Shape>): void {
  const check = (key: string, what: string, found: number, expected: number | undefined): void => {
    if (expected === undefined || found === expected) return;
    throw new IrsdError('bad-input', `${source}: found ${found} ${what}, expected ${expected} to match "${key}"`);
  };
  check('antennas', 'antennas', antennasOf(channel), antennas);
  mapSurfaces(channel.surfaces, ({ grouping, codebook }, owner) => {
    check(`surfaces.${owner}`, 'cells', grouping.elementOf.length, shapes[owner]?.cells);
    check(`surfaces.${owner}`, 'levels', levelsOf(codebook), shapes[owner]?.levels);
  });
}

/** Refuses a channel that the boards cannot play, and binds it to their groups and dead cells. */
export function fitToBoards(
  channel: Channel,
  source: string,
  antennas: number | undefined,
  boards: BySurface<SurfaceModel>,
): Channel {
  const shapes = mapSurfaces(boards, ({ grouping, codebook }) => ({
    cells: grouping.elementOf.length,
    levels: levelsOf(codebook),
  }));
  checkShape(channel, source, antennas, shapes);
  return OWNERS.reduce(
    (bound, owner) => (boards[owner] ? regrouped(bound, owner, boards[owner].grouping) : bound),
    channel,
  );
}

/** A design must allow for every eavesdropper that the bench knows of. */
function checkEavesdroppers(channel: Channel, source: string, receivers: ByReceiver<unknown> | undefined): void {
  const [found, expected] = [channel.direct, receivers].map((values) => (values ? eavesdroppersOf(values).length : 0));
  if (found >= expected) return;
  throw new IrsdError(
    'bad-input',
    `${source}: found ${found} eavesdroppers, expected ${expected} to match "receivers"`,
  );
}

/** In hertz: what saving a frequency with few digits can cost. */
const SAME_FREQUENCY_HZ = 1000;

function checkBand(
  { frequenciesHz: found = [] }: Channel,
  source: string,
  { frequenciesHz: expected = [] }: Band,
): void {
  const differs = found.findIndex((hz, at) => !(Math.abs(hz - expected[at]) <= SAME_FREQUENCY_HZ));
  if (found.length === expected.length && differs < 0) return;
  const cause =
    found.length === expected.length
      ? `frequenciesHz[${differs}]: found ${found[differs]}, expected ${expected[differs]}`
      : `found ${found.length || 'no'} frequencies, expected ${expected.length || 'none'}`;
  throw new IrsdError('bad-input', `${source}: ${cause} to match "frequenciesHz"`);
}

export function fitToBench(
  channel: Channel,
  source: string,
  antennas: number | undefined,
  bench: Band & { surfaces: BySurface<SurfaceModel>; receivers?: ByReceiver<unknown> },
): Channel {
  checkEavesdroppers(channel, source, bench.receivers);
  if (bench.receivers ?? bench.frequenciesHz) checkBand(channel, source, bench);
  return fitToBoards(channel, source, antennas, bench.surfaces);
}

/** The file that the simulated scene takes as its truth, if any. */
export function truthPath({ channel, simulation }: BenchConfig): string | undefined {
  return simulation.channelFile ?? (channel.source === 'file' ? channel.path : undefined);
}

/** Reads every channel file that the config names, and checks it against the config, with no board touched. */
export async function checkChannelFiles(config: BenchConfig): Promise<Channel | undefined> {
  const shapes = mapSurfaces(config.surfaces, (surface) => {
    const { rows, columns, levels } = requiredShape(surface);
    return { cells: rows && columns && rows * columns, levels };
  });
  let channel: Channel | undefined;
  for (const path of new Set([truthPath(config), config.channel.source === 'file' ? config.channel.path : undefined])) {
    if (path === undefined) continue;
    const antennas = channel ? antennasOf(channel) : config.antennas;
    const band = config.frequenciesHz ? config : channel;
    channel = await readChannel(path, channelOptions(config));
    if (band) checkBand(channel, path, band);
    checkShape(channel, path, antennas, shapes);
    checkEavesdroppers(channel, path, config.receivers);
  }
  return channel;
}
