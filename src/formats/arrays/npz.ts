import { crc32, inflateRawSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { refuse, shown } from '../refusal.js';
import { addVariable, refuseTruncated, type ArrayValue, type Variables } from './array.js';
import { encodeNpy, parseNpy } from './npy.js';
import { refuseDamaged, unpack, UnpackBudget } from './unpack.js';

const END_RECORD = { signature: 'PK\x05\x06', bytes: 22 };
const DIRECTORY_ENTRY = { signature: 'PK\x01\x02', bytes: 46 };
const LOCAL_HEADER = { signature: 'PK\x03\x04', bytes: 30 };
const [STORED, DEFLATED] = [0, 8];
const SUFFIX = '.npy';

interface Member {
  name: string;
  method: number;
  checksum: number;
  size: number;
  packed: Buffer;
}

export const isZip = (bytes: Buffer): boolean =>
  [LOCAL_HEADER, END_RECORD].some(({ signature }) => bytes.toString('latin1', 0, 4) === signature);

/** Read here because fflate neither verifies checksums nor stops at a member's stated size. */
function membersOf(bytes: Buffer, source: string): Member[] {
  const recordAt = (at: number, { signature, bytes: length }: typeof END_RECORD): Buffer => {
    const whole = at >= 0 && at + length <= bytes.length && bytes.toString('latin1', at, at + 4) === signature;
    return whole ? bytes.subarray(at) : refuseTruncated(source);
  };
  const end = recordAt(bytes.lastIndexOf(END_RECORD.signature, undefined, 'latin1'), END_RECORD);
  let at = end.readUInt32LE(16);
  return Array.from({ length: end.readUInt16LE(10) }, () => {
    const entry = recordAt(at, DIRECTORY_ENTRY);
    const nameEnd = DIRECTORY_ENTRY.bytes + entry.readUInt16LE(28);
    at += nameEnd + entry.readUInt16LE(30) + entry.readUInt16LE(32);
    const local = recordAt(entry.readUInt32LE(42), LOCAL_HEADER);
    const start = LOCAL_HEADER.bytes + local.readUInt16LE(26) + local.readUInt16LE(28);
    const name = entry.toString('utf8', DIRECTORY_ENTRY.bytes, nameEnd);
    // The directory has no checksum, and a garbled name would hide a variable.
    if (!local.subarray(LOCAL_HEADER.bytes, start).includes(name)) refuseDamaged(source);
    return {
      name,
      method: entry.readUInt16LE(10),
      checksum: entry.readUInt32LE(16),
      size: entry.readUInt32LE(24),
      packed: local.subarray(start, start + entry.readUInt32LE(20)),
    };
  });
}

function contentOf({ method, checksum, size, packed }: Member, place: string): Buffer {
  if (method !== STORED && method !== DEFLATED) refuse(place, 'found a compression that numpy.savez does not use');
  const content = method === STORED ? packed : unpack(inflateRawSync, packed, size, place);
  return content.length === size && crc32(content) === checksum ? content : refuseDamaged(place);
}

export function parseNpz(bytes: Buffer, source: string): Variables {
  const members = membersOf(bytes, source).filter(({ name }) => name.endsWith(SUFFIX));
  if (members.length === 0) refuse(source, 'found a workbook or archive with no NumPy arrays. Save tables as CSV');
  const budget = new UnpackBudget(source);
  for (const { size } of members) budget.reserve(size);
  const variables: Variables = new Map();
  for (const member of members) {
    const name = member.name.slice(0, -SUFFIX.length);
    const place = `${source}: ${shown(name)}`;
    addVariable(variables, name, parseNpy(contentOf(member, place), place), source);
  }
  return variables;
}

export function encodeNpz(variables: Record<string, ArrayValue>): Uint8Array {
  const members = Object.entries(variables).map(([name, value]) => [name + SUFFIX, encodeNpy(value)] as const);
  // A fixed date makes equal contents give equal files.
  return zipSync(Object.fromEntries(members), { level: 0, mtime: new Date(1980, 0, 2) });
}
