import type { Board } from '../../boards/board.js';
import { codebooksOver, type Codebooks } from '../../boards/codebooks.js';
import type { SurfaceConfig } from '../../boards/config.js';
import { openBoard } from '../../boards/open.js';
import { isAllSimulated, type BenchConfig } from '../../config/schema.js';
import { readChannel } from '../../formats/channel-file.js';
import type { Band } from '../../model/band.js';
import { antennasOf, mapSurfaces } from '../../model/channel.js';
import type { BySurface, Channel, Owner, SurfaceModel } from '../../model/channel.js';
import { blockGrouping, joinGroupings } from '../../model/grouping.js';
import { byReceiver, eavesdroppersOf, receiverNames, receiversOf, type ByReceiver } from '../../model/receivers.js';
import { generateChannel, sceneNoiseDbm, type SceneEquipment } from '../../room/scene.js';
import { openReceiver } from '../../receivers/open.js';
import type { Receiver } from '../../receivers/receiver.js';
import type { Emulator } from '../../emulators/emulator.js';
import { RadioScene } from '../../room/radio-scene.js';
import { sceneReceiver } from '../../room/scene-receiver.js';
import { openSimulatedBoard } from '../../emulators/simulated-board.js';
import { benchObjection } from './objection.js';
import { channelOptions, checkChannelFiles, fitToBoards, sizedFor, truthPath } from './channel-fit.js';
import type { LoopContext } from '../cycle/context.js';

const DEFAULT_SETTLE_MS = 5;

export interface BenchSurface extends SurfaceModel {
  board: Board;
  /** Behind a simulated board. */
  emulator?: Emulator;
}

interface Radio extends Band {
  antennas: number;
  powerDbm: number;
  noiseDbm: ByReceiver<number>;
}

/** The opened equipment, real or simulated. */
export interface Bench extends Radio {
  surfaces: BySurface<BenchSurface>;
  receivers?: ByReceiver<Receiver>;
  /** Present when a receiver is simulated. Only attackers and reports may look at its channel. */
  scene?: RadioScene;
  settleMs: number;
  /** Why no rate that is found on this bench can be promised. */
  objection?: string;
  close(): Promise<void>;
}

type BenchContext = Pick<LoopContext, 'clock' | 'logger' | 'broker' | 'connect' | 'roll'> & { signal?: AbortSignal };

async function openSurface(
  surface: SurfaceConfig,
  overBand: Codebooks | undefined,
  config: BenchConfig,
  context: BenchContext,
): Promise<BenchSurface> {
  const boardContext = { ...context, mqtt: config.mqtt };
  const opened =
    surface.driver === 'simulated'
      ? await openSimulatedBoard(surface, boardContext)
      : { board: await openBoard(surface, boardContext) };
  const { identity, codebook, deadCells } = opened.board;
  return { ...opened, codebook, ...overBand, grouping: blockGrouping(identity, surface.group, deadCells) };
}

function equipmentOf({ noiseDbm, ...radio }: Radio, surfaces: BySurface<BenchSurface>): SceneEquipment {
  return {
    ...radio,
    eavesdroppers: eavesdroppersOf(noiseDbm).length,
    surfaces: mapSurfaces(surfaces, ({ grouping, codebook, bandCodebooks, board }) => ({
      cells: grouping.elementOf.length,
      columns: board.identity.columns,
      codebook,
      bandCodebooks,
    })),
  };
}

async function storedTruth(
  path: string,
  config: BenchConfig,
  radio: Radio,
  surfaces: BySurface<BenchSurface>,
): Promise<Channel> {
  const stored = await readChannel(path, channelOptions(config, surfaces));
  const channel = fitToBoards(stored, path, radio.antennas, surfaces);
  // A stored estimate cannot answer for patterns that split its groups.
  mapSurfaces(channel.surfaces, ({ grouping }, owner) => {
    if (surfaces[owner]) surfaces[owner].grouping = joinGroupings(surfaces[owner].grouping, grouping);
  });
  return { ...channel, uncertainty: undefined };
}

async function openScene(config: BenchConfig, radio: Radio, surfaces: BySurface<BenchSurface>): Promise<RadioScene> {
  const [path, equipment] = [truthPath(config), equipmentOf(radio, surfaces)];
  const channel =
    path === undefined
      ? { ...generateChannel(config.simulation, equipment), noiseDbm: radio.noiseDbm }
      : await storedTruth(path, config, radio, surfaces);
  const scene = new RadioScene(channel, config.simulation, path === undefined ? equipment : undefined);
  mapSurfaces(surfaces, ({ emulator }, owner) => emulator?.latches.subscribe((cells) => scene.latch(owner, cells)));
  return scene;
}

function radioOf(config: BenchConfig, stored: Channel | undefined): Radio {
  const listed = config.receivers ?? stored?.direct;
  return {
    antennas: stored ? antennasOf(stored) : (config.antennas ?? 1),
    frequenciesHz: config.frequenciesHz ?? stored?.frequenciesHz,
    powerDbm: config.powerDbm ?? stored?.powerDbm ?? 0,
    noiseDbm: byReceiver(
      listed ? receiversOf(listed) : receiverNames(1),
      (name) => config.receivers?.[name].noiseDbm ?? stored?.noiseDbm[name] ?? sceneNoiseDbm(config.simulation),
    ),
  };
}

/** Checks the channel files first, so that bad input touches no board. On failure, nothing stays open. */
export async function openBench(config: BenchConfig, context: BenchContext): Promise<Bench> {
  const stored = await checkChannelFiles(config);
  const radio = radioOf(config, stored);
  const codebooks = mapSurfaces(config.surfaces, (surface, owner) =>
    codebooksOver(surface, radio.frequenciesHz, `surfaces.${owner}`),
  );
  const opened: { close(): Promise<void> }[] = [];
  const close = async (): Promise<void> =>
    void (await Promise.allSettled(opened.splice(0).map((part) => part.close())));
  const addSurface = async (owner: Owner, surfaceConfig: SurfaceConfig): Promise<BenchSurface> => {
    const surface = await openSurface(
      sizedFor(surfaceConfig, stored?.surfaces[owner]),
      codebooks[owner],
      config,
      context,
    );
    opened.push(surface.board);
    return surface;
  };
  try {
    const surfaces: BySurface<BenchSurface> = { bob: await addSurface('bob', config.surfaces.bob) };
    if (config.surfaces.eve) surfaces.eve = await addSurface('eve', config.surfaces.eve);

    let scene: RadioScene | undefined;
    const addReceivers = async (configs: NonNullable<BenchConfig['receivers']>): Promise<ByReceiver<Receiver>> => {
      const receivers = {} as ByReceiver<Receiver>;
      for (const name of receiversOf(configs)) {
        const settings = configs[name];
        receivers[name] =
          settings.kind === 'simulated'
            ? sceneReceiver((scene ??= await openScene(config, radio, surfaces)), name, settings.reading)
            : await openReceiver(settings, {
                name,
                ...radio,
                clock: context.clock,
                mqtt: context.broker,
              });
        opened.push(receivers[name]);
      }
      return receivers;
    };
    const receivers = config.receivers && (await addReceivers(config.receivers));

    const settleMs = config.sounding.settleMs ?? (isAllSimulated(config) ? 0 : DEFAULT_SETTLE_MS);
    return { ...radio, surfaces, receivers, scene, settleMs, objection: benchObjection(config), close };
  } catch (error) {
    await close();
    throw error;
  }
}
