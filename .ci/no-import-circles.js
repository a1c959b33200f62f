// An ESLint rule. Unlike import/no-cycle it counts imports of types too, and it scans each file once without parsing.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** The project's own files that `text` imports, each with the place where it is named. */
function importsIn(file, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({ target: resolve(dirname(file), fileName.replace(/\.js$/, '.ts')), pos }))
    .filter(({ target }) => existsSync(target));
}

const scanned = new Map();

function targetsOf(file) {
  const { mtimeMs } = statSync(file);
  if (scanned.get(file)?.mtimeMs !== mtimeMs) {
    scanned.set(file, { mtimeMs, targets: importsIn(file, readFileSync(file, 'utf8')).map(({ target }) => target) });
  }
  return scanned.get(file).targets;
}

/** A chain of imports from `file` to `goal`. `seen` holds the files that need no second look. */
function chainTo(goal, file, seen) {
  if (file === goal) return [file];
  if (seen.has(file)) return undefined;
  seen.add(file);
  for (const target of targetsOf(file)) {
    const chain = chainTo(goal, target, seen);
    if (chain) return [file, ...chain];
  }
  return undefined;
}

export default {
  meta: { type: 'problem', messages: { circle: 'This import closes a circle: {{chain}}.' } },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      const seen = new Set();
      for (const { target, pos } of importsIn(filename, sourceCode.text)) {
        const chain = chainTo(filename, target, seen)?.map((file) => relative(cwd, file));
        if (!chain) continue;
        context.report({
          loc: sourceCode.getLocFromIndex(pos),
          messageId: 'circle',
          data: { chain: chain.join(' > ') },
        });
      }
    },
  }),
};
