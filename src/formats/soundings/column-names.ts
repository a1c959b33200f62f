import { eavesdropperName } from '../../model/receivers.js';

/**
 * The columns that irsd reads, under their documented names: pattern, eve_pattern, id, receiver, frequency, subcarrier; dbm, re_1,
 * im_1 and file, each alone or after a receiver's name, as in "eve2_dbm"; w_re_1 and w_im_1.
 */
const SPELLINGS: [RegExp, string][] = [
  [/^(bob)?(patterns?|hex|patternhex|hexpattern|states)$/, 'pattern'],
  [/^eve(pattern|hex|states)$/, 'eve_pattern'],
  [/^(pattern)?id$/, 'id'],
  [/^receiver$/, 'receiver'],
  [/^freq(s|uency|uencies)?([kmg]?hz)?$/, 'frequency'],
  [/^subcarrier(index|idx)?$/, 'subcarrier'],
  [/^(?:rx|received)?(?:power|powerdbm?|dbm|rssi|rssidbm)$/, 'dbm'],
  [/^(?:rx)?(?:power|p|rssi)?(bob|eve)(?:rx)?(?:power|rssi)?(?:dbm)?$/, '$1_dbm'],
  [/^(bob|eve)?(?:file|filename)$/, '$1_file'],
  [/^(bob|eve|w)?(?:(re)(?:al)?|(im)(?:ag)?)(\d*)$/, '$1_$2$3_$4'],
  [/^(bob|eve|w)(\d+)(?:(re)(?:al)?|(im)(?:ag)?)$/, '$1_$3$4_$2'],
];

export const COLUMN_EXAMPLES = 'pattern, eve_pattern, bob_dbm, eve_dbm, eve2_dbm, bob_re, bob_im, w_re_1, bob_file';

/** Letter case, spaces and punctuation do not matter in a heading. */
export const simplified = (heading: string): string => heading.toLowerCase().replace(/[^\p{L}\d]/gu, '');

const NUMBERED_EVE = /eve[ _.-]?(\d{1,6})(?!\d)/i;

function plainNameOf(heading: string): string | undefined {
  const text = simplified(heading);
  const [spelling, name] = SPELLINGS.find(([pattern]) => pattern.test(text)) ?? [];
  return spelling && name && text.replace(spelling, name).replace(/^_|_$/g, '');
}

/** The documented name for a heading, as "bob_dbm" for "Bob (dBm)". With `byAntenna`, "eve2_re" is Eve's antenna 2. */
export function columnNameOf(heading: string, byAntenna = false): string | undefined {
  const [mention, digits] = NUMBERED_EVE.exec(heading) ?? [];
  if (!mention || (byAntenna && mayBeAntenna(heading))) return plainNameOf(heading);
  const name = plainNameOf(heading.replace(mention, 'eve_'));
  const isReading = name?.startsWith('eve_') && name !== 'eve_pattern' && Number(digits) > 0;
  return isReading ? name?.replace('eve', eavesdropperName(Number(digits) - 1)) : undefined;
}

function mayBeAntenna(heading: string): boolean {
  return /^eve\d+(re(al)?|im(ag)?)?$/.test(simplified(heading)) && heading.match(/\d+/g)?.length === 1;
}

/** eve_1 and eve_2 are two antennas beside bob_1 and bob_2 or w_1 and w_2, and two eavesdroppers beside a plain bob. */
function numbersAntennas(headings: readonly string[]): boolean {
  const simple = headings.map(simplified);
  const hasFirst = headings.some((heading, at) => /^eve[01](\D|$)/.test(simple[at]) && mayBeAntenna(heading));
  const hasOneAntenna =
    simple.some((text) => /^bob(re|real|dbm)?$/.test(text)) && !simple.some((text) => /^w(re)?\d/.test(text));
  return hasFirst && !hasOneAntenna;
}

export function columnNamesOf(headings: readonly string[]): (string | undefined)[] {
  const byAntenna = numbersAntennas(headings);
  return headings.map((heading) => columnNameOf(heading, byAntenna));
}

/** For headings such as bob_1, eve2_1 and w: the documented name that their real parts would have. */
export function realNamesOf(headings: readonly string[]): (string | undefined)[] {
  const byAntenna = numbersAntennas(headings);
  return headings.map((heading) =>
    /^(bob|eve|w)\d*$/.test(simplified(heading)) ? columnNameOf(`${heading}_re`, byAntenna) : undefined,
  );
}
