import { describe, expect, it } from 'vitest';
import { leastOverBand, overBand, withVaryingCodebooks } from '../../../../test-support/band-channels.js';
import {
  LOPSIDED,
  mapGains,
  randomAction,
  variedChannel,
  withError,
} from '../../../../test-support/varied-channels.js';
import { scaled, squaredNorm } from '../../../math/complex.js';
import { seededRandom } from '../../../math/random.js';
import { onSubcarrier, subcarriersOf } from '../../../model/band.js';
import { antennasOf, type Channel } from '../../../model/channel.js';
import type { Action } from '../../../model/design.js';
import { mapReceivers } from '../../../model/receivers.js';
import { evaluate, toTransmission } from '../../evaluate.js';
import { groupsOf, normalise, withSurface } from '../../problem.js';
import { solve } from '../../solve.js';
import { Boxes } from '../boxes.js';
import { normsOf } from '../norms.js';
import { sumUnder } from '../pattern-sums.js';
import { listReplies } from '../replies.js';
import { replyTable, type ReplyTable } from '../reply-table.js';
import { withRounding } from '../rounding.js';
import { relaxedBound } from './relaxation.js';

/** Raise it for a longer hunt: SCENES=5000. */
const SCENES = Number(process.env.SCENES ?? 24);
const SEEDS = [...Array(SCENES).keys()];
const SCATTERED = seededRandom(1).complexGaussian(6, 0.5);

/** 2 to 6 subcarriers, 0 to 3 eavesdroppers, colluding or not, 0 to 2 streams of noise, and codebooks that may vary. */
function sceneOf(seed: number) {
  const [eavesdroppers, colluding, streams] = [seed % 4, seed % 8 >= 4, seed % 3];
  const hostile =
    seed % 5 < 3 ? { eveCells: [0, 1, 5, 6], codebooks: [2, LOPSIDED] } : { eveCells: [2], codebooks: [4, SCATTERED] };
  const narrow = variedChannel(seed, { antennas: [1, 2, 3], bobCells: [1, 4], ...hostile }, eavesdroppers);
  const band = overBand(narrow, 2 + ((seed % 11) % 5), seed, seed % 13 ? 3 : 1);
  const channel = seed % 7 < 3 ? withVaryingCodebooks(band, seed) : band;
  const action = randomAction(channel, seed, streams);
  if (seed % 9 === 0) for (const part of Object.values(action.beamformer)) part.fill(0, 0, antennasOf(channel));
  return { channel, colluding, action };
}

function tablesOf(channel: Channel, action: Action, colluding = false): ReplyTable[] {
  const transmission = toTransmission(channel, action);
  const problem = withRounding(normalise(channel, true, colluding));
  const gains = withSurface(problem, problem.direct, 'bob', transmission.states);
  return groupsOf(problem).map((group) => replyTable(problem, gains, transmission, group));
}

/** In bit/s/Hz. In the certificate, a reply that was found caps it, which would hide a false one. */
const relaxed = (table: ReplyTable): number => relaxedBound(table, normsOf(table), seededRandom(0)) / Math.LN2;

function boxed(table: ReplyTable): number {
  const states = new Uint8Array(table.elements);
  const worst = { states, value: table.rate.value(sumUnder(table, states)) };
  const boxes = new Boxes(table, normsOf(table), worst, 1e-3, Infinity);
  Object.defineProperty(boxes, 'worst', { get: () => worst, set() {} }).refine(10);
  return boxes.bound / Math.LN2;
}

/** The estimate with each receiver's direct gains off by its whole radius, on every subcarrier. */
function strayed(estimate: Channel, seed: number): Channel {
  const [random, subcarriers] = [seededRandom(seed, 'stray'), subcarriersOf(estimate)];
  const moved = mapGains(estimate, (gains) => scaled(gains, 1));
  mapReceivers(moved.direct, (gains, name) => {
    for (let f = 0; f < subcarriers; f++) {
      const [row, error] = [onSubcarrier(gains, f, subcarriers), random.complexGaussian(antennasOf(estimate))];
      const off = scaled(error, estimate.uncertainty![name].radius / Math.sqrt(squaredNorm(error)));
      for (const part of ['re', 'im'] as const) off[part].forEach((x, m) => (row[part][m] += x));
    }
  });
  return moved;
}

describe('over a band, against a brute force through every hostile pattern', () => {
  it('the certificate is the least rate, and never above it', () => {
    for (const seed of SEEDS) {
      const { channel, action, colluding } = sceneOf(seed);
      const { rate } = evaluate(channel, action, { colluding });
      const least = leastOverBand(channel, action, colluding);
      expect(rate.certified, `seed ${seed}`).toBeLessThanOrEqual(least + 1e-12);
      expect(rate.certified, `seed ${seed}`).toBeGreaterThan(least - 0.005);
      expect(rate.worstCase, `seed ${seed}`).toBeGreaterThan(least - 1e-7);
    }
  });

  it('neither bound past enumeration is ever above it', () => {
    const gaps = SEEDS.flatMap((seed) => {
      const { channel, action, colluding } = sceneOf(seed);
      const [least, tables] = [leastOverBand(channel, action, colluding), tablesOf(channel, action, colluding)];
      const bounds = [relaxed, boxed].map((bound) => Math.min(...tables.map(bound)));
      expect(Math.max(...bounds), `seed ${seed}`).toBeLessThanOrEqual(least + 1e-12);
      for (const table of tablesOf(withError(channel, 0.02), action))
        expect(relaxed(table), `seed ${seed}`).toBeLessThanOrEqual(listReplies(table, 1)[0].value / Math.LN2);
      return channel.surfaces.eve ? least - bounds[0] : [];
    });
    expect(gaps.filter((gap) => gap < 0.5).length).toBeGreaterThan(0.6 * gaps.length);
  });

  it('the relaxation stays below it for designs that null Eve', async () => {
    for (const seed of SEEDS.slice(0, SCENES / 12)) {
      const choices = { antennas: [2], bobCells: [8], eveCells: [8], codebooks: [2], powerDbm: [20] };
      const channel = overBand(variedChannel(seed, choices), 4, seed);
      const design = await solve(channel, { effort: 'low' }, { maxWork: 8 });
      const gap = leastOverBand(channel, design) - relaxed(tablesOf(channel, design)[0]);
      expect(gap, `seed ${seed}`).toBeGreaterThanOrEqual(0);
    }
  });

  it('withinError holds on channels that are off by the whole stated error', () => {
    let fell = 0;
    for (const seed of SEEDS) {
      const { channel, action, colluding } = sceneOf(seed);
      const estimate = withError(channel, 0.003 * (1 + (seed % 7)) ** 2);
      const { rate } = evaluate(estimate, action, { colluding });
      const least = leastOverBand(strayed(estimate, seed), action, colluding);
      expect(rate.withinError, `seed ${seed}`).toBeLessThanOrEqual(least + 1e-9);
      fell += +(least < rate.certified);
    }
    expect(fell).toBeGreaterThan(SCENES / 5);
  });
});
