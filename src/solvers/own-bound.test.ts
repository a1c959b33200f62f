import { expect, it } from 'vitest';
import { toVector } from '../math/complex.js';
import { regrouped, type Channel } from '../model/channel.js';
import { idealCodebook } from '../model/codebook.js';
import { groupingByKey, ungrouped } from '../model/grouping.js';
import { byReceiver, type ReceiverName } from '../model/receivers.js';
import type { ReceiverError } from '../model/uncertainty.js';
import { evaluate } from './evaluate.js';

const RISK = 0.035;
const exact = { deviation: 0, widening: 1, additive: 0, relative: 0 };
const beamformer = { re: [1], im: [0] };

/** Gains are in units of the noise. Bob's is 100 and Eve's is 0, whatever the two cells do. */
function channelWith(errors: Partial<Record<ReceiverName, Partial<ReceiverError>>>): Channel {
  const names = Object.keys(errors) as ReceiverName[];
  const cascade = byReceiver(names, () => ({ rows: 2, columns: 1, ...toVector({ re: [0, 0], im: [0, 0] }) }));
  return {
    powerDbm: 30,
    noiseDbm: byReceiver(names, () => 30),
    direct: byReceiver(names, (name) => toVector({ re: [name === 'bob' ? 100 : 0], im: [0] })),
    surfaces: { bob: { codebook: idealCodebook(2), grouping: ungrouped(2), cascade } },
    uncertainty: {
      confidence: 0.95,
      ...byReceiver(names, (name) => ({ radius: 50, atDesign: exact, ...errors[name] })),
    },
  };
}

const promise = (channel: Channel, states = [0, 0]): number => evaluate(channel, { states, beamformer }).rate.promised;

it("takes a normal quantile at Bob's peak", () => {
  const channel = channelWith({ bob: { atDesign: { ...exact, deviation: 10 } } });
  expect(promise(channel)).toBeCloseTo(Math.log2(1 + (100 - 18.12) ** 2), 1);
});

it.each([1, 3])('takes the quantile of the loudest of %i Rayleigh errors in the nulls', (count) => {
  const error = { atDesign: { ...exact, additive: 3 } };
  const channel = channelWith({ bob: {}, eve: error, ...(count > 1 && { eve2: error, eve3: error }) });
  const heard = -2 * 9 * Math.log(1 - (1 - RISK) ** (1 / count));
  expect(promise(channel)).toBeCloseTo(Math.log2((1 + 100 ** 2) / (1 + heard)), 1);
});

it('gives each pattern the bound that its own errors allow, also once cells are merged', () => {
  const channel = channelWith({ bob: { draws: [{ re: [5, 2, 3], im: [0, 0, 0] }] } });
  for (const each of [channel, regrouped(channel, 'bob', groupingByKey([0, 0]))]) {
    expect(promise(each, [1, 1])).toBeCloseTo(Math.log2(1 + 100 ** 2), 6);
    expect(promise(each, [0, 0])).toBeCloseTo(Math.log2(1 + (100 - 18.12) ** 2), 1);
  }
});

it('keeps to the radii for a channel that states nothing more', () => {
  expect(promise(channelWith({ bob: { atDesign: undefined } }))).toBeCloseTo(Math.log2(1 + 50 ** 2), 4);
});
