import { expect, it } from 'vitest';
import { wattsToDbm } from '../../math/units.js';
import { measuredRates } from './measured-rates.js';

const NOISE_DBM = { bob: 0, eve: 0 };
const BEAMFORMER = { re: [1], im: [0] };

it('takes the noise floor out of a power reading, but not out of a gain', () => {
  const readings = { bob: { powerDbm: wattsToDbm(0.008) }, eve: { re: [0], im: [Math.sqrt(0.001)] } };
  const expected = { bob: expect.closeTo(3, 9), eve: expect.closeTo(1, 9), secrecy: expect.closeTo(2, 9) };
  expect(measuredRates(readings, BEAMFORMER, NOISE_DBM)).toEqual(expected);
});

it('counts a reading below the stated floor as no signal', () => {
  expect(measuredRates({ bob: { powerDbm: 10 }, eve: { powerDbm: -3 } }, BEAMFORMER, NOISE_DBM).eve).toBe(0);
});
