import { MAX_ANTENNAS } from '../../model/limits.js';
import { shapeText, squeezed, stridesOf, type NumericArray } from '../arrays/array.js';
import { refuse, refuseSize, type NoteListener } from '../refusal.js';

/** One real quantity for each sounding and frequency. */
export interface SpectrumColumn {
  name: string;
  valueAt(sounding: number, point: number): number;
}

/** Which axis holds soundings, subcarriers and antennas, the documented order first. */
const ORDERS = [
  [0, 1, 2],
  [0, 2, 1],
  [1, 0, 2],
  [2, 1, 0],
  [2, 0, 1],
  [1, 2, 0],
];

/** The shape without one axis of the band, or undefined if it has none. */
export function withoutBandAxis(shape: readonly number[], subcarriers: number): number[] | undefined {
  const at = shape.lastIndexOf(subcarriers);
  return at < 0 ? undefined : shape.toSpliced(at, 1);
}

/** `name` is the documented name of the column that the array stands for. */
export function spectrumColumns(
  array: NumericArray,
  name: string,
  [soundings, subcarriers]: [number, number],
  place: string,
  onNote: NoteListener | undefined,
): SpectrumColumn[] {
  const antennas = array.re.length / soundings / subcarriers;
  const lengths = [soundings, subcarriers, antennas];
  const stridesIn = (order: number[]): number[] =>
    lengths.map((length, axis) =>
      length > 1 ? stridesOf(order.map((each) => lengths[each]))[order.indexOf(axis)] : 0,
    );
  const [strides, ...others] = ORDERS.filter(
    (order) => String(squeezed(order.map((axis) => lengths[axis]))) === String(squeezed(array.shape)),
  ).map(stridesIn);
  const isPower = name.endsWith('dbm') && !array.im;
  if (!strides || (isPower && antennas > 1)) {
    const expected = `${soundings} soundings x ${subcarriers} subcarriers${isPower ? '' : ', and any antennas'}`;
    refuse(place, `found ${shapeText(array.shape)} values, expected ${expected}`);
  }
  if (antennas > MAX_ANTENNAS) refuseSize(place, `${antennas} antennas`, MAX_ANTENNAS);
  if (others.some((other) => String(other) !== String(strides))) {
    onNote?.(`${place} has axes of equal length. Where they fit, it is read as soundings x subcarriers x antennas`);
  }
  const realName = array.im ? name.replace('dbm', 're') : name;
  return Array.from({ length: antennas }, (_, antenna) => {
    const own = antennas > 1 ? `${realName}_${antenna + 1}` : realName;
    const column = (partName: string, part: Float64Array): SpectrumColumn => ({
      name: partName,
      valueAt(sounding, point) {
        const value = part[sounding * strides[0] + point * strides[1] + antenna * strides[2]];
        const remedy = 'Leave out the subcarriers that hold no reading';
        return Number.isFinite(value)
          ? value
          : refuse(place, `found ${value} at sounding ${sounding + 1}, subcarrier ${point + 1}. ${remedy}`);
      },
    });
    return array.im
      ? [column(own, array.re), column(own.replace(/(^|_)re/, '$1im'), array.im)]
      : [column(own, array.re)];
  }).flat();
}
