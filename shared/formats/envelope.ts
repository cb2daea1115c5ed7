/**
 * The container of every binary object that we store:
 * "ORBITFAN", SHA-256 of all that follows, the header's length (uint32, little-endian), the header as JSON, the parts.
 */
import { createHash } from 'node:crypto';
import { DamagedError, InputError } from '../errors.ts';

export interface StoredFormat {
  readonly kind: string;
  readonly version: number;
}

interface Header<Meta> extends StoredFormat {
  readonly partBytes: readonly number[];
  readonly meta: Meta;
}

const MAGIC = new TextEncoder().encode('ORBITFAN');
const CHECKED_FROM = MAGIC.length + 32;
const HEADER_FROM = CHECKED_FROM + 4;

const sha256 = (bytes: Uint8Array): Buffer => createHash('sha256').update(bytes).digest();

export const bytesOf = (array: ArrayBufferView): Uint8Array =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

/** A copy, because a part need not be aligned for a typed array. */
export const bufferOf = (part: Uint8Array): ArrayBuffer => new Uint8Array(part).buffer;

export function seal<Meta>(format: StoredFormat, meta: Meta, parts: readonly ArrayBufferView[] = []): Uint8Array {
  const header: Header<Meta> = { ...format, partBytes: parts.map((part) => part.byteLength), meta };
  const json = Buffer.from(JSON.stringify(header));
  const bytes = Buffer.concat([MAGIC, new Uint8Array(HEADER_FROM - MAGIC.length), json, ...parts.map(bytesOf)]);
  bytes.writeUInt32LE(json.length, CHECKED_FROM);
  bytes.set(sha256(bytes.subarray(CHECKED_FROM)), MAGIC.length);
  return bytes;
}

/** Refuses what a later release stored, rather than misread or overwrite it. */
export function requireKnownVersion(name: string, { kind, version }: StoredFormat, found: number): void {
  if (found <= version) return;
  const problem = `this ${kind} has format version ${found}, and this release reads up to ${version}`;
  throw new InputError([{ file: name, problem, cure: 'Upgrade orbitfan' }]);
}

export function unseal<Meta>(
  format: StoredFormat,
  name: string,
  bytes: Uint8Array,
): { meta: Meta; parts: Uint8Array[] } {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const isWhole =
    buffer.length >= HEADER_FROM &&
    buffer.subarray(0, MAGIC.length).equals(MAGIC) &&
    sha256(buffer.subarray(CHECKED_FROM)).equals(buffer.subarray(MAGIC.length, CHECKED_FROM));
  if (!isWhole) throw new DamagedError(`${name} is damaged: its checksum does not match`);
  let offset = HEADER_FROM + buffer.readUInt32LE(CHECKED_FROM);
  const header: Header<Meta> = JSON.parse(buffer.toString('utf8', HEADER_FROM, offset));
  if (header.kind !== format.kind) throw new DamagedError(`${name} holds a ${header.kind}, not a ${format.kind}`);
  requireKnownVersion(name, format, header.version);
  const parts = header.partBytes.map((length) => {
    offset += length;
    return new Uint8Array(bytes.buffer, bytes.byteOffset + offset - length, length);
  });
  return { meta: header.meta, parts };
}

/** 96 bits, in hexadecimal, that identify plain data whatever the order of its keys. */
export function contentKey(content: unknown): string {
  function canonical(this: Record<string, unknown>, key: string, value: unknown): unknown {
    // Not `value`, which for a Buffer has already been through its toJSON.
    const original = this[key];
    if (ArrayBuffer.isView(original)) return sha256(bytesOf(original)).toString('hex');
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  }
  return sha256(Buffer.from(JSON.stringify(content, canonical))).toString('hex', 0, 12);
}
