import type { Clock } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import type { Logger } from '../core/logger.js';
import { DEFAULT_BAUD, labelOf, parseAddress } from '../transports/address.js';
import { connectorFor } from '../transports/connector.js';
import type { Connector } from '../transports/link.js';
import { accessTo } from '../transports/mqtt.js';
import type { MqttSettings } from '../transports/mqtt-settings.js';
import { codebookDoubts, raiseDoubts } from '../model/plausible.js';
import type { Board } from './board.js';
import { shapeConflicts } from './config-checks.js';
import type { SurfaceConfig } from './config.js';
import { codebookOf } from './codebooks.js';
import { deadCellsOf, tilesOf, type Tile } from './declared.js';
import { describeShape, type Greeting, type Shape } from './driver.js';
import { layOut, type Layout } from './tiling.js';
import { DRIVERS } from './registry.js';
import { BoardRoll, type Place } from './roll.js';
import { Supervisor } from './supervisor.js';
import { allFinished, Surface } from './surface.js';

export interface BoardContext {
  clock: Clock;
  logger: Logger;
  /** Its credentials are used for a board on the same broker. */
  mqtt?: MqttSettings;
  /** Shared by the boards of one bench, across its openings. Without it, this board is checked only while it is open. */
  roll?: BoardRoll;
  /** Stops the opening. An open board is ended with `close()`. */
  signal?: AbortSignal;
  /** Replaces the transport that a URL names, for example by an emulator's. */
  connect?(url: string | undefined): Connector;
}

/** The tiles behind one connection. */
interface Station {
  tiles: Tile[];
  connector: Connector;
  supervisor: Supervisor;
}

export function connectorOf(config: SurfaceConfig, url: string | undefined, context: BoardContext): Connector {
  if (context.connect) return context.connect(url);
  if (url === undefined) throw new IrsdError('bad-input', 'a simulated surface has no board to open');
  const address = parseAddress(url);
  const access = 'broker' in address ? (config.mqtt ?? accessTo(address, context.mqtt)) : undefined;
  return connectorFor(address, { access, clock: context.clock });
}

/** Behind a network, a board is assumed to be on a cable at the usual rate. */
export function baudOf(url: string | undefined): number {
  const address = url === undefined ? undefined : parseAddress(url);
  return address?.scheme === 'serial' ? address.baud : DEFAULT_BAUD;
}

function placeOf({ driver }: SurfaceConfig, tiles: Tile[], label: string): Place {
  const [{ url, serialNumber }] = tiles;
  const address = url === undefined ? undefined : parseAddress(url);
  const key = address && JSON.stringify([driver, labelOf(address), tiles.length, serialNumber]);
  const isDealt = address?.scheme === 'serial' && !address.path.startsWith('/dev/serial/by-path/');
  return { key, label, serialNumber, isDealt };
}

function stationsOf(config: SurfaceConfig, allTiles: Tile[], context: BoardContext): Station[] {
  const { roll = new BoardRoll() } = context;
  const byPlace = new Map<string | undefined, Tile[]>();
  for (const tile of allTiles) {
    const place = tile.url && labelOf(parseAddress(tile.url));
    byPlace.set(place, [...(byPlace.get(place) ?? []), tile]);
  }
  return [...byPlace.values()].map((tiles) => {
    const [{ url }] = tiles;
    const connector = connectorOf(config, url, context);
    const settings = { panels: tiles.map(({ panel = 1 }) => panel), polarisation: config.polarisation };
    const driver = DRIVERS[config.driver];
    const whereabouts = { connector, roll, place: placeOf(config, tiles, connector.label), baud: baudOf(url) };
    const supervisor = new Supervisor({ ...config, ...context, driver, settings, ...whereabouts });
    return { tiles, connector, supervisor };
  });
}

function arrange(tiles: Tile[][], stations: Station[], greetings: Greeting[]): Layout & Shape {
  const shapeOf = (tile: Tile): Shape => {
    const at = stations.findIndex((station) => station.tiles.includes(tile));
    return { ...greetings[at], rows: greetings[at].rows / stations[at].tiles.length };
  };
  const layout = layOut(tiles.map((strip) => strip.map((tile) => ({ ...tile, ...shapeOf(tile) }))));
  const [{ levels }] = greetings;
  if (layout && greetings.every((greeting) => greeting.levels === levels)) return { ...layout, levels };
  const found = stations.map(({ connector }, at) => `${connector.label} has ${describeShape(greetings[at])}`);
  throw new IrsdError('board', `tiles must fill a rectangle and have the same levels, but ${found.join('; ')}`);
}

function assemble(
  config: SurfaceConfig,
  tiles: Tile[][],
  stations: Station[],
  greetings: Greeting[],
  clock: Clock,
): Board {
  const { cellsOfTiles, ...shape } = arrange(tiles, stations, greetings);
  const label = stations.map(({ connector }) => connector.label).join(' + ');
  for (const { path, expected } of shapeConflicts(config, shape)) {
    const conflict = `the config's ${path.join('.')} does not fit: expected ${expected}`;
    throw new IrsdError('board', `${label} has ${describeShape(shape)}, and ${conflict}`);
  }
  const listed = (key: 'firmware' | 'serialNumber'): string | undefined =>
    [...new Set(greetings.flatMap((greeting) => greeting[key] ?? []))].join(', ') || undefined;
  const facts = {
    identity: {
      driver: config.driver,
      label,
      ...shape,
      firmware: listed('firmware'),
      serialNumber: listed('serialNumber'),
    },
    codebook: codebookOf(config, shape.levels),
    deadCells: deadCellsOf(config, shape.columns),
    isPrivate: stations.every(({ connector }) => connector.isPrivate),
  };
  const inOrder = tiles.flat();
  const parts = stations.map(({ supervisor, tiles: own }) => ({
    supervisor,
    cells: own.flatMap((tile) => cellsOfTiles[inOrder.indexOf(tile)]),
  }));
  return new Surface(facts, parts, clock);
}

/** Connects to every tile of a surface and checks it against the config. The cells are left as they are. */
export async function openBoard(config: SurfaceConfig, context: BoardContext): Promise<Board> {
  const tiles = tilesOf(config);
  const stations = stationsOf(config, tiles.flat(), context);
  try {
    const greetings = await allFinished(stations.map(({ supervisor }) => supervisor.open(context.signal)));
    const board = assemble(config, tiles, stations, greetings, context.clock);
    const doubts = config.codebook || config.codebooks ? codebookDoubts(board.codebook, 'codebook') : [];
    raiseDoubts(doubts, board.identity.label, (warning) => context.logger.warn({}, warning));
    return board;
  } catch (error) {
    await Promise.allSettled(stations.map(({ supervisor }) => supervisor.close()));
    throw error;
  }
}

/** Opens the surface, and closes it however the work ends. */
export async function withBoard<T>(
  config: SurfaceConfig,
  context: BoardContext,
  work: (board: Board) => Promise<T>,
): Promise<T> {
  const board = await openBoard(config, context);
  try {
    return await work(board);
  } finally {
    await board.close();
  }
}
