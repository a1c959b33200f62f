// Builds the simulated room of a run or a trial again, to draw it.
import { z } from 'zod';
import { openBench } from '../control/bench/bench.js';
import { systemClock } from '../core/clock.js';
import { hasCode } from '../core/errors.js';
import { silentLogger } from '../core/logger.js';
import { parseExperiment } from '../experiments/load.js';
import { isInMemory, planTrial } from '../experiments/plan.js';
import type { TrialResult } from '../experiments/results.js';
import type { ExperimentSummary } from '../experiments/summary.js';
import { mapSurfaces, type BySurface, type SurfaceModel } from '../model/channel.js';
import type { Design } from '../model/design.js';
import { eavesdroppersOf, type ByReceiver } from '../model/receivers.js';
import { RadioScene, simulationSchema } from '../room/radio-scene.js';
import { generateChannel } from '../room/scene.js';
import { layoutFigure } from './figures/bench.js';
import { mapFigure } from './figures/map.js';
import { surfaceModels } from './logged-bench.js';
import type { Figure } from './page.js';
import type { RunSummary } from './run-summary.js';

const MAPPED_DEFENDERS = 4;

/** Positions mean something only where the scene was generated from them. */
const generatedScene = z.object({
  receivers: z.record(z.string(), z.object({ kind: z.literal('simulated') })),
  channel: z.object({ source: z.enum(['sounding', 'simulation']) }),
  simulation: simulationSchema.refine(({ channelFile }) => channelFile === undefined),
});

/** `age` counts the cycles through which the room had drifted when the design was made. */
function mapOf(
  room: RadioScene,
  surfaces: BySurface<SurfaceModel>,
  { design, age }: { design: Omit<Design, 'solveMs'>; age: number },
  whose: string,
  name?: string,
): Figure[] {
  const { settings: scene, equipment } = room;
  for (let cycle = 0; cycle < age; cycle++) room.advance();
  const request = equipment && { scene, equipment, channel: room.channel, design, hostile: surfaces.eve?.grouping };
  return request ? mapFigure(request, whose, name) : [];
}

export function runRoomFigures({ start, mapped, isTrimmed }: RunSummary): Figure[] {
  const settings = generatedScene.safeParse(start?.config).data?.simulation;
  if (!settings || !mapped) return [];
  const { bench, design, cycle } = mapped;
  const models = surfaceModels(bench);
  const surfaces = mapSurfaces(bench.surfaces, ({ rows, columns }, owner) => ({
    cells: rows * columns,
    columns,
    ...(models[owner] ?? models.bob),
  }));
  const noiseDbm: ByReceiver<number> = bench.noiseDbm;
  const eavesdroppers = eavesdroppersOf(noiseDbm).length;
  const { antennas, frequenciesHz, powerDbm } = bench;
  const equipment = { antennas, frequenciesHz, powerDbm, eavesdroppers, surfaces };
  const room = new RadioScene({ ...generateChannel(settings, equipment), noiseDbm }, settings, equipment);
  return [
    layoutFigure(settings.positions, eavesdroppers, surfaces.eve !== undefined),
    ...(design && !isTrimmed ? mapOf(room, models, { design, age: cycle }, `The design of cycle ${cycle}`) : []),
  ];
}

async function trialMap(experiment: unknown, trial: TrialResult, whose: string, name: string): Promise<Figure[]> {
  const { design, rounds, layout, index, failure } = trial;
  if (!design || !layout.positions || failure !== undefined) return [];
  const { config } = planTrial(parseExperiment(experiment), index);
  // A report must touch no board and no file, whatever the folder says.
  if (!isInMemory(config) || !generatedScene.safeParse(config).success) return [];
  const bench = await openBench(config, { clock: systemClock, logger: silentLogger });
  try {
    return bench.scene ? mapOf(bench.scene, bench.surfaces, { design, age: rounds.length - 1 }, whose, name) : [];
  } finally {
    await bench.close();
  }
}

export async function experimentMaps({ manifest, examples }: ExperimentSummary, whose: string): Promise<Figure[]> {
  const figures = [];
  for (const [n, trial] of examples.slice(0, MAPPED_DEFENDERS).entries()) {
    const maps = await trialMap(manifest.experiment, trial, whose, `map-${n + 1}`).catch((error: unknown) => {
      // The stored experiment has lost its secrets, and may not parse without them.
      if (hasCode(error, 'bad-input')) return [];
      throw error;
    });
    figures.push(...maps.map((map) => ({ ...map, title: `${map.title}: ${trial.defender}` })));
  }
  return figures;
}
