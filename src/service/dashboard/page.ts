/// <reference lib="dom" />

export function element<T extends HTMLElement = HTMLElement>(selector: string): T {
  const found = document.querySelector<T>(selector);
  if (!found) throw new Error(`the page has no ${selector}`);
  return found;
}

/** Strings become text, never markup. */
export function create(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const created = Object.assign(document.createElement(tag), { className });
  created.append(...children);
  return created;
}

/** Leaves unchanged text alone, so that it can be selected and is not announced again. */
export function setText(selector: string, text: string): void {
  const target = element(selector);
  if (target.textContent !== text) target.textContent = text;
}

export function showNotice(selector: string, text: string | undefined): void {
  setText(selector, text ?? '');
  element(selector).hidden = text === undefined;
}

/** Builds the children again only when `from` has changed. */
export function setChildren<T>(selector: string, from: readonly T[], build: (item: T) => Node): void {
  const [target, key] = [element(selector), JSON.stringify(from)];
  if (built.get(selector) !== key) target.replaceChildren(...from.map(build));
  built.set(selector, key);
}

const built = new Map<string, string>();

export const colourOf = (name: string): string =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

export const clockTime = (wallMs: number): string => new Date(wallMs).toTimeString().slice(0, 8);
