/**
 * The columns that irsd reads, under their documented names: pattern, eve_pattern, id, receiver, frequency; dbm, re_1,
 * im_1 and file, each alone or after "bob_" or "eve_"; w_re_1 and w_im_1.
 */
const SPELLINGS: [RegExp, string][] = [
  [/^(bob)?(patterns?|hex|patternhex|hexpattern|states)$/, 'pattern'],
  [/^eve(pattern|hex|states)$/, 'eve_pattern'],
  [/^(pattern)?id$/, 'id'],
  [/^receiver$/, 'receiver'],
  [/^freq(uency)?([kmg]?hz)?$/, 'frequency'],
  [/^(?:rx|received)?(?:power|powerdbm?|dbm|rssi|rssidbm)$/, 'dbm'],
  [/^(?:rx)?(?:power|p|rssi)?(bob|eve)(?:rx)?(?:power|rssi)?(?:dbm)?$/, '$1_dbm'],
  [/^(bob|eve)?(?:file|filename)$/, '$1_file'],
  [/^(bob|eve|w)?(?:(re)(?:al)?|(im)(?:ag)?)(\d*)$/, '$1_$2$3_$4'],
  [/^(bob|eve|w)(\d+)(?:(re)(?:al)?|(im)(?:ag)?)$/, '$1_$3$4_$2'],
];

export const COLUMN_EXAMPLES = 'pattern, eve_pattern, bob_dbm, eve_dbm, bob_re, bob_im, w_re_1, bob_file';

/** Letter case, spaces and punctuation do not matter in a heading. */
export const simplified = (heading: string): string => heading.toLowerCase().replace(/[^\p{L}\d]/gu, '');

/** The documented name for a heading, as "bob_dbm" for "Bob (dBm)". */
export function columnNameOf(heading: string): string | undefined {
  const text = simplified(heading);
  const [spelling, name] = SPELLINGS.find(([pattern]) => pattern.test(text)) ?? [];
  return spelling && name && text.replace(spelling, name).replace(/^_|_$/g, '');
}
