import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { open, realpath, rename, rm, stat, writeFile, type FileHandle } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { IrsdError, messageOf } from '../core/errors.js';
import { MAX_TEXT_BYTES } from './limits.js';
import { mebibytes, refuse, refuseSize } from './refusal.js';

const SYSTEM_CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
};

const SIGNATURES: Partial<Record<string, string>> = {
  PK: 'a workbook or archive (save tables as CSV)',
  '\xd0\xcf': 'a workbook (save tables as CSV)',
  '\x1f\x8b': 'gzip data (unpack it first)',
};

const causeOf = (error: unknown): string =>
  SYSTEM_CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);

async function readWithin(file: FileHandle, path: string, maxBytes: number): Promise<Buffer> {
  const { size } = await file.stat();
  if (size > maxBytes) refuseSize(path, `a file of ${mebibytes(size)}`, mebibytes(maxBytes));
  if (size > 0) return file.readFile();
  // A pipe does not know its size.
  const chunks: Buffer[] = [];
  for await (const chunk of file.createReadStream({ end: maxBytes, autoClose: false })) chunks.push(chunk as Buffer);
  const bytes = Buffer.concat(chunks);
  if (bytes.length > maxBytes) refuseSize(path, 'more data than fits', mebibytes(maxBytes));
  return bytes;
}

export async function readBytes(path: string, maxBytes: number): Promise<Buffer> {
  let file: FileHandle | undefined;
  try {
    file = await open(path);
    return await readWithin(file, path, maxBytes);
  } catch (error) {
    if (error instanceof IrsdError) throw error;
    throw new IrsdError('bad-input', `${path}: cannot be read: ${causeOf(error)}`, { cause: error });
  } finally {
    await file?.close();
  }
}

export interface TextOptions {
  maxBytes?: number;
  /** For files whose meaning is all in ASCII, so that an unknown code page can garble only their comments. */
  anyCodePage?: boolean;
  /** Puts U+FFFD for what is not UTF-8, and leaves the caller to see whether it matters. */
  marksUnknown?: boolean;
}

/** From the byte-order mark, or from the zero byte that UTF-16 puts beside an ASCII character. */
function wideEncoding([first, second, third, fourth]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0 && third > 0 && fourth === 0))
    return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0 && third === 0 && fourth > 0))
    return 'utf-16be';
  return undefined;
}

export function refuseCodePage(place: string): never {
  return refuse(place, 'found a character in an unknown code page. Save the file as UTF-8');
}

function decode(bytes: Buffer, source: string, { anyCodePage, marksUnknown }: TextOptions): string {
  const wide = wideEncoding(bytes);
  if (wide && bytes.length % 2 === 1) refuse(source, 'the file is truncated: it ends within a UTF-16 character');
  if (wide) return new TextDecoder(wide).decode(bytes);
  const text = bytes.toString('utf8');
  if (isUtf8(bytes) || bytes.includes(0) || marksUnknown) return text;
  if (anyCodePage) return bytes.toString('latin1').replace(/^\xef\xbb\xbf/, '');
  const line = text.slice(0, text.indexOf('\uFFFD')).split('\n').length;
  return refuseCodePage(`${source}: line ${line}`);
}

export function checkTextSize(bytes: Buffer, source: string, maxBytes = MAX_TEXT_BYTES): void {
  if (bytes.length > maxBytes) refuseSize(source, `${mebibytes(bytes.length)} of text`, mebibytes(maxBytes));
}

/** UTF-8 or UTF-16, returned with no byte-order mark and with every line ending in "\n". */
export function decodeText(bytes: Buffer, source: string, options: TextOptions = {}): string {
  checkTextSize(bytes, source, options.maxBytes);
  const text = decode(bytes, source, options);
  if (text.includes('\0')) {
    const found = SIGNATURES[bytes.toString('latin1', 0, 2)] ?? 'binary data';
    refuse(source, `found ${found}, expected text in UTF-8 or UTF-16`);
  }
  // DOS programs, and instruments that still run them, end a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/^\uFEFF+/, '').replace(/\r\r?\n|\r/g, '\n');
}

export async function readText(path: string, options: TextOptions = {}): Promise<string> {
  return decodeText(await readBytes(path, options.maxBytes ?? MAX_TEXT_BYTES), path, options);
}

async function replaceFile(path: string, content: string | Uint8Array, mode: number | undefined): Promise<void> {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 64)}.${randomUUID()}.tmp`);
  try {
    await writeFile(temporary, content, { flag: 'wx', flush: true, mode });
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

/** A reader sees the old file or the new one, never a part, and a failure leaves the old one in place. */
export async function writeFileAtomically(path: string, content: string | Uint8Array): Promise<void> {
  try {
    const existing = await stat(path).catch(() => undefined);
    if (!existing) await replaceFile(path, content, undefined);
    else if (existing.isFile()) await replaceFile(await realpath(path), content, existing.mode);
    // A device or pipe, such as /dev/stdout, must be written to and not replaced.
    else await writeFile(path, content);
  } catch (error) {
    throw new IrsdError('storage', `${path}: cannot be written: ${causeOf(error)}`, { cause: error });
  }
}
