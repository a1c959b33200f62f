// The rules of SCPI's command lines: long and short mnemonics, optional ones, suffixes, and the path after a semicolon.

/** An entry for the error queue. */
export class ScpiError extends Error {
  constructor(code: number, text: string) {
    super(`${code},"${text}"`);
  }
}

export interface ScpiCommand {
  /** From the root, in capitals, with any question mark. */
  header: string;
  parameters: string[];
}

function splitOutsideQuotes(text: string, separator: ';' | ','): string[] {
  const parts = [''];
  for (const [piece] of text.matchAll(/"[^"]*"|'[^']*'|[^]/g)) {
    if (piece === separator) parts.push('');
    else parts[parts.length - 1] += piece;
  }
  return parts.map((part) => part.trim());
}

/** After a semicolon, a header with no leading colon starts on the level of the one before. */
export function commandsIn(line: string): ScpiCommand[] {
  let path = '';
  return splitOutsideQuotes(line, ';')
    .filter((text) => text !== '')
    .map((text) => {
      const [written] = text.toUpperCase().split(/\s/, 1);
      const header = written.startsWith(':') ? written.slice(1) : written.startsWith('*') ? written : path + written;
      if (!header.startsWith('*')) path = header.slice(0, header.lastIndexOf(':') + 1);
      const rest = text.slice(written.length).trim();
      return { header, parameters: rest === '' ? [] : splitOutsideQuotes(rest, ',') };
    });
}

/** From a manual's notation, as in `[SENSe#:]FREQuency:STARt?`. `#` is a suffix, of which only 1 exists. */
export function headerPattern(notation: string): RegExp {
  const symbols: Partial<Record<string, string>> = { '[': '(?:', ']': ')?', '#': '1?', '?': '\\?', '*': '\\*' };
  const source = notation.replace(/[a-z]+|[[\]#?*]/g, (piece) => symbols[piece] ?? `(?:${piece.toUpperCase()})?`);
  return new RegExp(`^${source}$`);
}

function given(parameter: string | undefined): string {
  if (parameter === undefined) throw new ScpiError(-109, 'Missing parameter');
  return parameter;
}

/** Gives the short form of the choice that was meant. */
export function choice(parameter: string | undefined, ...choices: string[]): string {
  const found = choices.find((notation) => headerPattern(notation).test(given(parameter).toUpperCase()));
  if (found === undefined) throw new ScpiError(-141, 'Invalid character data');
  return found.replace(/[a-z]/g, '');
}

export function text(parameter: string | undefined): string {
  if (!/^(["']).*\1$/.test(given(parameter))) throw new ScpiError(-151, 'Invalid string data');
  return given(parameter).slice(1, -1);
}

/** A number, or a frequency with its unit. */
export function number(parameter: string | undefined, least: number, most: number): number {
  const match = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:E[+-]?\d+)?)\s*(?:([KMG]?)HZ)?$/.exec(given(parameter).toUpperCase());
  if (!match) throw new ScpiError(-104, 'Data type error');
  const value = Number(match[1]) * 1000 ** ['', 'K', 'M', 'G'].indexOf(match.at(2) ?? '');
  if (value < least || value > most) throw new ScpiError(-222, 'Data out of range');
  return value;
}
