import { isUtf8 } from 'node:buffer';
import type { Document, ErrorCode } from 'yaml';
import { jsonFault, type SyntaxFault } from './json-syntax.js';
import { parseJson, refuseAt } from './json.js';
import { MAX_TEXT_BYTES, MAX_YAML_BYTES } from './limits.js';
import { mebibytes, quoted, refuse, refuseSize } from './refusal.js';
import { decodeText, readBytes, refuseCodePage } from './text.js';

type Yaml = typeof import('yaml');

const MAX_ALIAS_USES = 1000;
const QUOTE_IT = 'If it is part of a value, put the value in quotes';

/** The library's own messages may quote a value, and so a password. */
const YAML_CAUSES: Partial<Record<ErrorCode, string>> = {
  BAD_DQ_ESCAPE: 'found an unknown escape in double quotes. Use single quotes around a backslash',
  BAD_INDENT: 'the indentation is uneven, or a bracket is not closed',
  BAD_SCALAR_START: `a value starts with a reserved character. ${QUOTE_IT}`,
  BLOCK_AS_IMPLICIT_KEY: `found a second ": " in one entry. Check the indentation. ${QUOTE_IT}`,
  MISSING_CHAR: 'expected a closing quote or bracket, a comma, or ": " after a key',
  MULTILINE_IMPLICIT_KEY: 'expected ": " after the key, with its space',
  MULTIPLE_DOCS: 'found a second document, expected one',
  RESOURCE_EXHAUSTION: 'the nesting is too deep',
  TAB_AS_INDENT: 'found a tab, expected spaces as indentation',
  TAG_RESOLVE_FAILED: `found a "!" tag. ${QUOTE_IT}`,
};

function yamlFault(yaml: Yaml, document: Document): SyntaxFault | undefined {
  const [error] = [...document.errors, ...document.warnings];
  if (error) return { offset: error.pos[0], cause: YAML_CAUSES[error.code] ?? `this is not valid YAML. ${QUOTE_IT}` };
  let fault: SyntaxFault | undefined;
  let aliases = 0;
  const fail = (node: unknown, cause: string): symbol => {
    fault = { offset: (yaml.isNode(node) && node.range?.[0]) || 0, cause };
    return yaml.visit.BREAK;
  };
  yaml.visit(document, {
    Map(_, map) {
      const names = new Set<string>();
      for (const { key } of map.items) {
        if (!yaml.isScalar(key)) return fail(key, `expected a plain key. ${QUOTE_IT}`);
        const name = String(key.value);
        if (names.has(name)) return fail(key, `the key ${quoted(name)} appears twice`);
        names.add(name);
      }
      return undefined;
    },
    Alias(_, alias, ancestors) {
      if (++aliases > MAX_ALIAS_USES) return fail(alias, `expected at most ${MAX_ALIAS_USES} aliases`);
      const target = alias.resolve(document);
      if (!target) return fail(alias, `found a "*" alias with no anchor. ${QUOTE_IT}`);
      return ancestors.includes(target) ? fail(alias, 'an alias refers to something that contains it') : undefined;
    },
  });
  return fault;
}

async function parseYaml(text: string, source: string): Promise<unknown> {
  if (text.length > MAX_YAML_BYTES) refuseSize(source, `${mebibytes(text.length)} of YAML`, mebibytes(MAX_YAML_BYTES));
  const yaml = await import('yaml');
  // The library's search for repeated keys is quadratic.
  const document = yaml.parseDocument(text, { prettyErrors: false, merge: true, uniqueKeys: false });
  const fault = yamlFault(yaml, document);
  if (fault) refuseAt(text, source, fault);
  try {
    return document.toJS({ maxAliasCount: MAX_ALIAS_USES });
  } catch (error) {
    if (error instanceof ReferenceError) refuseSize(source, 'aliases that multiply', `${MAX_ALIAS_USES} copies`);
    return refuse(source, 'expected a mapping after each "<<"');
  }
}

/** JSON when `source` ends in .json, and otherwise YAML, of which JSON is a part. */
export async function parseStructured(text: string, source: string): Promise<unknown> {
  if (text.trim() === '') refuse(source, 'the file is empty');
  if (/\.json$/i.test(source)) return parseJson(text, source);
  return jsonFault(text, source) ? await parseYaml(text, source) : (JSON.parse(text) as unknown);
}

/** A comment may be in any code page. A key or a value may not, since it would be misread. */
export async function readStructured(path: string): Promise<unknown> {
  const bytes = await readBytes(path, MAX_TEXT_BYTES);
  const text = decodeText(bytes, path, { marksUnknown: true });
  const value = await parseStructured(text, path);
  if (isUtf8(bytes) || !text.includes('\uFFFD') || !JSON.stringify(value).includes('\uFFFD')) return value;
  const outsideComment = text.split('\n').findIndex((line) => line.split(/(?:^|\s)#/, 1)[0].includes('\uFFFD'));
  return refuseCodePage(outsideComment < 0 ? path : `${path}: line ${outsideComment + 1}`);
}
