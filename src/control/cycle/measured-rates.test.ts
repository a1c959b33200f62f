import { expect, it } from 'vitest';
import { wattsToDbm } from '../../math/units.js';
import { signalRates } from './measured-rates.js';

const NOISE_DBM = { bob: 0, eve: 0 };
const BEAMFORMER = { re: [1], im: [0] };

it('takes the noise floor out of a power reading, but not out of a gain', () => {
  const readings = { bob: { powerDbm: wattsToDbm(0.008) }, eve: { re: [0], im: [Math.sqrt(0.001)] } };
  const expected = { bob: expect.closeTo(3, 9), eve: expect.closeTo(1, 9), secrecy: expect.closeTo(2, 9) };
  expect(signalRates({ readings }, { beamformer: BEAMFORMER }, NOISE_DBM)).toEqual(expected);
});

it('counts a reading below the stated floor as no signal', () => {
  expect(
    signalRates({ readings: { bob: { powerDbm: 10 }, eve: { powerDbm: -3 } } }, { beamformer: BEAMFORMER }, NOISE_DBM)
      .eve,
  ).toBe(0);
});

it('counts the streams of artificial noise that a power meter read apart against each receiver', () => {
  const meters = (bob: number, eve: number) => ({
    bob: { powerDbm: wattsToDbm(bob) },
    eve: { powerDbm: wattsToDbm(eve) },
  });
  const measured = { readings: meters(0.008, 0.013), streams: [meters(0.001, 0.002), meters(0.001, 0.003)] };
  const noise = { re: [[1, 1]], im: [[0, 0]] };
  expect(signalRates(measured, { beamformer: BEAMFORMER, noise }, NOISE_DBM).secrecy).toBeCloseTo(3 - 2, 9);
});
