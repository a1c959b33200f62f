import { MAX_DEPTH } from './limits.js';
import { quoted } from './refusal.js';

export interface SyntaxFault {
  offset: number;
  /** Never repeats a value, which may be a secret. */
  cause: string;
}

const SPACE = /[ \t\r\n]*/y;
const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const NOT_FINITE = /-?(?:NaN|Inf)/y;

/** JSON.parse keeps the last of two equal keys, and its errors quote the text and often lack a position. */
class Scanner {
  private at = 0;
  fault: SyntaxFault | undefined;

  constructor(private readonly text: string) {}

  document(): void {
    if (this.value(0) && this.peek() !== undefined) this.fail('expected the end of the file');
  }

  private fail(cause: string, offset = this.at): false {
    this.fault = { offset, cause: offset < this.text.length ? cause : `the file is truncated: ${cause}` };
    return false;
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    const matched = pattern.test(this.text);
    if (matched) this.at = pattern.lastIndex;
    return matched;
  }

  private peek(): string | undefined {
    if (this.text[this.at] <= ' ') this.skip(SPACE);
    return this.text[this.at];
  }

  private take(character: string): boolean {
    const matched = this.peek() === character;
    if (matched) this.at++;
    return matched;
  }

  private value(depth: number): boolean {
    if (depth > MAX_DEPTH) return this.fail(`expected at most ${MAX_DEPTH} levels of nesting`);
    if (this.take('"')) return this.restOfString();
    if (this.take('[')) return this.entries(']', () => this.value(depth + 1));
    if (this.take('{')) {
      const keys = new Set<string>();
      return this.entries('}', () => this.key(keys) && this.value(depth + 1));
    }
    if (this.skip(LITERAL)) return true;
    const start = this.at;
    if (this.take('/')) return this.fail('expected a value (JSON has no comments)', start);
    return this.fail(this.skip(NOT_FINITE) ? 'expected a finite number' : 'expected a JSON value', start);
  }

  private entries(closing: string, entry: () => boolean): boolean {
    if (this.take(closing)) return true;
    do {
      if (!entry()) return false;
    } while (this.take(','));
    return this.take(closing) || this.fail(`expected "," or "${closing}"`);
  }

  private key(keys: Set<string>): boolean {
    if (!this.take('"')) return this.fail('expected a key in double quotes (JSON has no comments or trailing commas)');
    const start = this.at - 1;
    if (!this.restOfString()) return false;
    const key = JSON.parse(this.text.slice(start, this.at)) as string;
    if (keys.has(key)) return this.fail(`the key ${quoted(key)} appears twice`, start);
    keys.add(key);
    return this.take(':') || this.fail('expected ":"');
  }

  private restOfString(): boolean {
    while (this.text[this.at] >= ' ') {
      if (this.text[this.at] === '\\') {
        if (!this.skip(ESCAPE)) return this.fail('found an unknown escape. Write a backslash as \\\\');
      } else if (this.text[this.at++] === '"') {
        return true;
      }
    }
    return this.fail('expected a closing quote');
  }
}

export function jsonFault(text: string): SyntaxFault | undefined {
  const scanner = new Scanner(text);
  scanner.document();
  return scanner.fault;
}
