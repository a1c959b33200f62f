import { getHeapStatistics } from 'node:v8';
import { MAX_DEPTH, MAX_JSON_ENTRIES, MAX_JSON_KEYS } from './limits.js';
import { mebibytes, quoted, refuseSize } from './refusal.js';

export interface SyntaxFault {
  offset: number;
  /** Never repeats a value, which may be a secret. */
  cause: string;
}

const SPACE = /[ \t\r\n]*/y;
const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const NOT_FINITE = /-?(?:NaN|Inf)/y;

/** Roughly what each takes on the heap, once parsed and checked. */
const BYTES = { entry: 128, list: 64, text: 32, literal: 16 };
const MAX_PARSED_BYTES = getHeapStatistics().heap_size_limit / 4;

/** JSON.parse keeps the last of two equal keys, and its errors quote the text and often lack a position. */
class Scanner {
  private at = 0;
  private entryCount = 0;
  private bytes = 0;
  fault: SyntaxFault | undefined;

  constructor(
    private readonly text: string,
    private readonly source: string,
  ) {}

  document(): void {
    if (this.value(0) && this.peek() !== undefined) this.fail('expected the end of the file');
  }

  private fail(cause: string, offset = this.at): false {
    this.fault = { offset, cause: offset < this.text.length ? cause : `the file is truncated: ${cause}` };
    return false;
  }

  /** Running out of heap cannot be caught, so the cost is counted before anything is built. */
  private count(kind: keyof typeof BYTES): true {
    if (kind === 'entry' && ++this.entryCount > MAX_JSON_ENTRIES) {
      refuseSize(this.source, 'too many mappings and keys', MAX_JSON_ENTRIES);
    }
    if ((this.bytes += BYTES[kind]) > MAX_PARSED_BYTES) {
      const limit = `${mebibytes(MAX_PARSED_BYTES)}, a quarter of Node's heap (--max-old-space-size)`;
      refuseSize(this.source, 'JSON that takes too much memory', limit);
    }
    return true;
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
    if (this.take('"')) return this.count('text') && this.restOfString();
    if (this.take('[')) return this.count('list') && this.entries(']', () => this.value(depth + 1));
    if (this.take('{')) {
      const keys = new Set<string>();
      return (
        this.count('entry') && this.entries('}', () => this.count('entry') && this.key(keys) && this.value(depth + 1))
      );
    }
    if (this.skip(LITERAL)) return this.count('literal');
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
    if (keys.add(key).size > MAX_JSON_KEYS) refuseSize(this.source, 'too many keys in one mapping', MAX_JSON_KEYS);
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

/** Throws for a text past the limits on size. */
export function jsonFault(text: string, source: string): SyntaxFault | undefined {
  const scanner = new Scanner(text, source);
  scanner.document();
  return scanner.fault;
}
