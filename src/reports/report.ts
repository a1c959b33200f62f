import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { IrsdError, messageOf } from '../core/errors.js';
import { isExperimentFolder } from '../experiments/results.js';
import { writeFileAtomically } from '../formats/text.js';
import { runFolder } from '../runlog/reader.js';
import { experimentPage } from './experiment-page.js';
import { pageHtml } from './page.js';
import { runPage } from './run-page.js';

export interface WrittenReport {
  html: string;
  /** One SVG file for each figure. */
  figures: string[];
}

/** Reports on a run or an experiment, by default to report.html in its folder. Figures go in a folder beside it. */
export async function writeReport(path: string, out?: string): Promise<WrittenReport> {
  if (out !== undefined && !/\.html?$/i.test(out)) {
    throw new IrsdError('bad-input', `${out}: expected the report's name to end in .html`);
  }
  const folder = isExperimentFolder(path) ? path : runFolder(path);
  const page = await (isExperimentFolder(path) ? experimentPage(folder) : runPage(folder));
  const html = out ?? join(folder, 'report.html');
  const figureFolder = html.replace(/\.html?$/i, '-figures');
  await mkdir(figureFolder, { recursive: true }).catch((error: unknown) => {
    throw new IrsdError('storage', `${figureFolder}: cannot be written: ${messageOf(error)}`, { cause: error });
  });
  const figures = [];
  for (const figure of page.sections.filter((section) => 'svg' in section)) {
    figures.push(join(figureFolder, `${figure.name}.svg`));
    await writeFileAtomically(figures[figures.length - 1], `${figure.svg}\n`);
  }
  await writeFileAtomically(html, pageHtml(page));
  return { html, figures };
}
