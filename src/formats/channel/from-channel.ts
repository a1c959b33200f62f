import { toList, type ComplexVector } from '../../math/complex.js';
import { subcarriersOf } from '../../model/band.js';
import { antennasOf, mapSurfaces, type Channel } from '../../model/channel.js';
import { eavesdroppersOf, receiversOf, type ByReceiver } from '../../model/receivers.js';
import { countOf } from '../arrays/array.js';
import type { ChannelDocument, Gain, Gains } from './axes.js';
import { noiseTable, versioned } from './header.js';
import { outerAxes } from './layout.js';
import { DIRECT, SURFACE, type Ends } from './names.js';

/** From each receiver's rows of F x M entries to one array of [F][receiver][row][M]. */
function stacked(parts: ComplexVector[], shape: number[], subcarriers: number): Gain {
  const gain = { shape, re: new Float64Array(countOf(shape)), im: new Float64Array(countOf(shape)) };
  const antennas = shape[shape.length - 1];
  const rows = parts[0].re.length / subcarriers / antennas;
  for (let subcarrier = 0, to = 0; subcarrier < subcarriers; subcarrier++) {
    for (const { re, im } of parts) {
      for (let row = 0; row < rows; row++) {
        const from = (row * subcarriers + subcarrier) * antennas;
        for (let antenna = 0; antenna < antennas; antenna++, to++) {
          gain.re[to] = re[from + antenna];
          gain.im[to] = im[from + antenna];
        }
      }
    }
  }
  return gain;
}

export function documentOf(channel: Channel): ChannelDocument {
  const { powerDbm, noiseDbm, frequenciesHz, direct, surfaces, uncertainty } = channel;
  const listeners = eavesdroppersOf(direct);
  const axes = { eavesdroppers: listeners.length, frequenciesHz };
  const gains: Gains = new Map();
  const store = (ends: Ends, values: ByReceiver<ComplexVector>, rows: number[]): void => {
    const parts = { bob: [values.bob], eve: listeners.map((name) => values[name]) };
    for (const end of listeners.length > 0 ? (['bob', 'eve'] as const) : (['bob'] as const)) {
      const shape = [...outerAxes(ends[end], axes), ...rows, antennasOf(channel)];
      gains.set(ends[end], stacked(parts[end], shape, subcarriersOf(channel)));
    }
  };
  store(DIRECT, direct, []);
  const described = mapSurfaces(surfaces, ({ codebook, bandCodebooks, grouping, cascade }, owner) => {
    store(SURFACE[owner].cascade, cascade, [cascade.bob.rows]);
    return {
      codebook: toList(codebook),
      ...(bandCodebooks && { bandCodebooks: bandCodebooks.map(toList) }),
      grouping: [...grouping.elementOf],
      ...(grouping.cellStates && { cellStates: grouping.cellStates.map((states) => [...states]) }),
    };
  });
  const header = versioned({
    ...axes,
    powerDbm,
    noiseDbm: noiseTable(receiversOf(direct), noiseDbm),
    surfaces: described,
  });
  return { header: uncertainty ? { ...header, uncertainty } : header, form: 'cascades', gains };
}
