import type { Board } from '../../boards/board.js';
import type { SurfaceConfig } from '../../boards/config.js';
import { openBoard } from '../../boards/open.js';
import type { BenchConfig } from '../../config/schema.js';
import { readChannel } from '../../formats/channel-file.js';
import { antennasOf, byParty, mapSurfaces, PARTIES } from '../../model/channel.js';
import type { ByParty, BySurface, Channel, Party, SurfaceModel } from '../../model/channel.js';
import { blockGrouping, joinGroupings } from '../../model/grouping.js';
import { generateChannel, sceneNoiseDbm } from '../../room/scene.js';
import { openReceiver } from '../../receivers/open.js';
import type { Receiver } from '../../receivers/receiver.js';
import type { Emulator } from '../../emulators/emulator.js';
import { RadioScene } from '../../room/radio-scene.js';
import { sceneReceiver } from '../../room/scene-receiver.js';
import { openSimulatedBoard } from '../../emulators/simulated-board.js';
import { channelOptions, checkChannelFiles, fitToBoards, sizedFor, truthPath } from './channel-fit.js';
import type { LoopContext } from '../cycle/context.js';

const DEFAULT_SETTLE_MS = 5;

export interface BenchSurface extends SurfaceModel {
  board: Board;
  /** Behind a simulated board. */
  emulator?: Emulator;
}

interface Radio {
  antennas: number;
  powerDbm: number;
  noiseDbm: ByParty<number>;
}

/** The opened equipment, real or simulated. */
export interface Bench extends Radio {
  surfaces: BySurface<BenchSurface>;
  receivers?: ByParty<Receiver>;
  /** Present when a receiver is simulated. Only attackers and reports may look at its channel. */
  scene?: RadioScene;
  settleMs: number;
  close(): Promise<void>;
}

type BenchContext = Pick<LoopContext, 'clock' | 'logger' | 'broker'> & { signal?: AbortSignal };

async function openSurface(surface: SurfaceConfig, config: BenchConfig, context: BenchContext): Promise<BenchSurface> {
  const boardContext = { ...context, mqtt: config.mqtt };
  const opened =
    surface.driver === 'simulated'
      ? await openSimulatedBoard(surface, boardContext)
      : { board: await openBoard(surface, boardContext) };
  const { identity, codebook, deadCells } = opened.board;
  return { ...opened, codebook, grouping: blockGrouping(identity, surface.group, deadCells) };
}

async function trueChannel(config: BenchConfig, radio: Radio, surfaces: BySurface<BenchSurface>): Promise<Channel> {
  const path = truthPath(config);
  if (path === undefined) {
    const shapes = mapSurfaces(surfaces, ({ grouping, codebook }) => ({ cells: grouping.elementOf.length, codebook }));
    return { ...generateChannel(config.simulation, { ...radio, surfaces: shapes }), noiseDbm: radio.noiseDbm };
  }
  const stored = await readChannel(path, channelOptions(config, surfaces));
  const channel = fitToBoards(stored, path, radio.antennas, surfaces);
  // A stored estimate cannot answer for patterns that split its groups.
  mapSurfaces(channel.surfaces, ({ grouping }, owner) => {
    if (surfaces[owner]) surfaces[owner].grouping = joinGroupings(surfaces[owner].grouping, grouping);
  });
  return { ...channel, uncertainty: undefined };
}

async function openScene(config: BenchConfig, radio: Radio, surfaces: BySurface<BenchSurface>): Promise<RadioScene> {
  const scene = new RadioScene(await trueChannel(config, radio, surfaces), config.simulation);
  mapSurfaces(surfaces, ({ emulator }, owner) => emulator?.latches.subscribe((cells) => scene.latch(owner, cells)));
  return scene;
}

function radioOf(config: BenchConfig, stored: Channel | undefined): Radio {
  const noiseOf = (party: Party): number | undefined => config.receivers?.[party].noiseDbm ?? stored?.noiseDbm[party];
  return {
    antennas: stored ? antennasOf(stored) : (config.antennas ?? 1),
    powerDbm: config.powerDbm ?? stored?.powerDbm ?? 0,
    noiseDbm: byParty((party) => noiseOf(party) ?? sceneNoiseDbm(config.simulation)),
  };
}

/** Checks the channel files first, so that bad input touches no board. On failure, nothing stays open. */
export async function openBench(config: BenchConfig, context: BenchContext): Promise<Bench> {
  const stored = await checkChannelFiles(config);
  const radio = radioOf(config, stored);
  const opened: { close(): Promise<void> }[] = [];
  const close = async (): Promise<void> =>
    void (await Promise.allSettled(opened.splice(0).map((part) => part.close())));
  const addSurface = async (owner: Party, surfaceConfig: SurfaceConfig): Promise<BenchSurface> => {
    const surface = await openSurface(sizedFor(surfaceConfig, stored?.surfaces[owner]), config, context);
    opened.push(surface.board);
    return surface;
  };
  try {
    const surfaces: BySurface<BenchSurface> = { bob: await addSurface('bob', config.surfaces.bob) };
    if (config.surfaces.eve) surfaces.eve = await addSurface('eve', config.surfaces.eve);

    let scene: RadioScene | undefined;
    const addReceiver = async (party: Party, configs: NonNullable<BenchConfig['receivers']>): Promise<Receiver> => {
      const settings = configs[party];
      const receiver =
        settings.kind === 'simulated'
          ? sceneReceiver((scene ??= await openScene(config, radio, surfaces)), party, settings.reading)
          : await openReceiver(settings, {
              party,
              antennas: radio.antennas,
              clock: context.clock,
              mqtt: context.broker,
            });
      opened.push(receiver);
      return receiver;
    };
    const receivers = config.receivers && {
      bob: await addReceiver('bob', config.receivers),
      eve: await addReceiver('eve', config.receivers),
    };

    const allSimulated = PARTIES.every((party) => config.receivers?.[party].kind === 'simulated');
    const settleMs = config.sounding.settleMs ?? (allSimulated ? 0 : DEFAULT_SETTLE_MS);
    return { ...radio, surfaces, receivers, scene, settleMs, close };
  } catch (error) {
    await close();
    throw error;
  }
}
