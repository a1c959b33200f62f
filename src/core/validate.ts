import { z } from 'zod';
import { clipped, IrsdError } from './errors.js';
import { keyHint } from './key-hints.js';
import { isSecretKey, withoutSecrets } from './secrets.js';
import { didYouMean } from './suggest.js';

type Path = readonly PropertyKey[];
type Issue = z.core.$ZodIssue;
type RawIssue = z.core.$ZodRawIssue;

const MAX_REPORTED = 8;
const MAX_UNKNOWN_KEYS = 3;
const MAX_KEY_CHARACTERS = 60;
/** In a value with more entries, only the first fault is looked for: each one found costs memory. */
const MAX_SEARCHED_ENTRIES = 20_000;
const TYPE_NAMES: Partial<Record<string, string>> = {
  int: 'a whole number',
  object: 'a mapping of keys',
  record: 'a mapping of keys',
  array: 'a list',
  tuple: 'a list',
  boolean: 'true or false',
  string: 'text (in quotes, if it looks like a number)',
};

function pathText(path: Path): string {
  const parts = path.map((key, i) =>
    typeof key === 'number' ? `[${key}]` : `${i ? '.' : ''}${clipped(String(key), MAX_KEY_CHARACTERS)}`,
  );
  return parts.join('') || 'the top level';
}

function valueAt(root: unknown, path: Path): unknown {
  return path.reduce<unknown>((value, key) => (value as Record<PropertyKey, unknown> | undefined)?.[key], root);
}

function isLarge(root: unknown): boolean {
  const waiting = [root];
  for (const value of waiting) {
    if (typeof value !== 'object' || value === null) continue;
    const entries: unknown[] = Array.isArray(value) ? value : Object.values(value);
    if (waiting.length + entries.length > MAX_SEARCHED_ENTRIES) return true;
    waiting.push(...entries);
  }
  return false;
}

function show(value: unknown, path: Path): string {
  if (value === undefined) return 'nothing';
  if (path.some(isSecretKey)) return 'a secret (not shown)';
  if (Array.isArray(value) && value.length > 8) return `a list of ${value.length}`;
  if (typeof value === 'object' && isLarge(value)) return Array.isArray(value) ? 'a large list' : 'a large mapping';
  const text = typeof value === 'number' ? String(value) : JSON.stringify(withoutSecrets(value));
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

function oneOf(options: readonly unknown[], found: unknown): string {
  const names = options.filter((option) => option !== undefined).map(String);
  const hint = typeof found === 'string' ? didYouMean(found, names) : '';
  return `expected ${names.length > 1 ? 'one of ' : ''}${names.join(', ')}${hint && `.${hint}`}`;
}

function bound(relation: string, limit: number | bigint, origin: string): string {
  const unit = origin === 'array' ? ' entries' : origin === 'string' ? ' characters' : '';
  return `expected ${relation} ${limit}${unit}`;
}

/** Words for the issues whose schema gives none of its own. */
function expectation(issue: RawIssue, root: z.ZodType): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      return `expected ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}`;
    case 'invalid_value':
      return oneOf(issue.values, issue.input);
    case 'too_small':
      return bound(issue.inclusive ? 'at least' : 'more than', issue.minimum, issue.origin);
    case 'too_big':
      return bound(issue.inclusive ? 'at most' : 'less than', issue.maximum, issue.origin);
    case 'invalid_union':
      if (issue.discriminator === undefined || !Array.isArray(issue.options)) return 'expected another form';
      return oneOf(issue.options, valueAt(issue.input, [issue.discriminator]));
    case 'unrecognized_keys': {
      const known = issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : [];
      const unknown = (key: string): string =>
        `unknown key "${clipped(key, MAX_KEY_CHARACTERS)}".${keyHint(key, known, root)}`;
      const more = issue.keys.length > MAX_UNKNOWN_KEYS ? [`(and ${issue.keys.length - MAX_UNKNOWN_KEYS} more)`] : [];
      return [...issue.keys.slice(0, MAX_UNKNOWN_KEYS).map(unknown), ...more].join(' ');
    }
    default:
      return undefined;
  }
}

function describe(issue: Issue, root: unknown, prefix: Path = []): string[] {
  const path = [...prefix, ...issue.path];
  if (issue.code === 'unrecognized_keys') return [`${pathText(path)}: ${issue.message}`];
  if (issue.code === 'invalid_union' && issue.errors.length > 0) {
    // The branch that got past the value's own type is the one that the user meant.
    const meant = issue.errors.find((branch) =>
      branch.every((inner) => inner.path.length > 0 || !['invalid_type', 'invalid_value'].includes(inner.code)),
    );
    if (meant) return meant.slice(0, MAX_REPORTED).flatMap((inner) => describe(inner, root, path));
    const choices = issue.errors.map((branch) => branch[0].message.replace(/^expected /, '')).join(' or ');
    return [`${pathText(path)}: found ${show(valueAt(root, path), path)}, expected ${choices}`];
  }
  return [`${pathText(path)}: found ${show(valueAt(root, path), path)}, ${issue.message}`];
}

/**
 * Parses `value`, or throws `bad-input` naming the source, each key, the value found and what is expected.
 * A schema's own messages should start with "expected".
 */
export function validate<S extends z.ZodType>(schema: S, value: unknown, source: string): z.output<S> {
  const error = (issue: RawIssue): string | undefined => expectation(issue, schema);
  const firstFaultOnly = { error, abortEarly: true };
  const result = schema.safeParse(value, firstFaultOnly);
  if (result.success) return result.data;
  const { issues } = (isLarge(value) ? undefined : schema.safeParse(value, { error }).error) ?? result.error;
  const lines = issues.slice(0, MAX_REPORTED).flatMap((issue) => describe(issue, value));
  if (issues.length > MAX_REPORTED) lines.push(`and ${issues.length - MAX_REPORTED} more`);
  throw new IrsdError('bad-input', lines.map((line) => `${source}: ${line}`).join('\n'));
}
