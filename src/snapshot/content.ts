import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { MAX_BUFFERED_BYTES } from '../limits.js';
import { createDigester, type Digest, digestBytes } from './digest.js';
import { type OpenFile, openFile, readInto } from './disk.js';
import { lfsObjectFile, parsePointer } from './lfs.js';
import { collect, type GitObject, readObjects } from './objects.js';
import { type Entry, rootOf, type Snapshot } from './snapshot.js';

export interface Content extends Digest {
  /** The entry is an LFS pointer, and the digest is that of the object it points to. */
  pointer?: boolean;
  /** Valid only during the visit. Absent for an LFS object that is not here. */
  data?: Buffer | OpenFile;
}

/** A file that was deleted from disk is not visited. */
export type Visitor = (entry: Entry, content: Content | 'symlink' | 'submodule') => void | Promise<void>;

interface Reading {
  snapshot: Snapshot;
  buffer: Buffer;
  onBytes?: (read: number, size: number) => void;
}

type Use = (content: Content) => void | Promise<void>;

const CHUNK_BYTES = 1024 * 1024;

function hashOpenFile({ buffer, onBytes }: Reading, file: OpenFile): Content {
  if (file.size <= MAX_BUFFERED_BYTES) {
    const data = readInto(file.fd, buffer.subarray(0, file.size), 0);
    return { ...digestBytes(data), data };
  }
  const digester = createDigester();
  for (let position = 0; position < file.size; position += CHUNK_BYTES) {
    const chunk = readInto(file.fd, buffer.subarray(0, CHUNK_BYTES), position);
    digester.update(chunk);
    onBytes?.(position + chunk.length, file.size);
  }
  return { ...digester.finish(), data: file };
}

async function followPointer(reading: Reading, content: Content, use: Use): Promise<void> {
  const pointer = Buffer.isBuffer(content.data) ? parsePointer(content.data) : undefined;
  if (pointer === undefined) return use(content);
  if (pointer === 'irregular') return use({ ...content, pointer: true, data: undefined });
  const absent: Content = { ...pointer, binary: true, pointer: true };
  const { snapshot } = reading;
  const object = snapshot.kind === 'folder' ? 'absent' : openFile(lfsObjectFile(snapshot.repository, pointer.sha256));
  if (typeof object === 'string') return use(absent);
  try {
    // The store is only a folder. Bytes that do not match the pointer are not the asset.
    const { sha256, size, data } = hashOpenFile(reading, object);
    await use(sha256 === pointer.sha256 ? { ...absent, size, data } : absent);
  } finally {
    closeSync(object.fd);
  }
}

/** Git gives an object as a stream, and inspection needs to seek, so a large one waits in a temporary file. */
async function spill({ onBytes }: Reading, object: GitObject, use: Use): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'madeby-'));
  const fd = openSync(join(folder, 'object'), 'w+');
  try {
    const digester = createDigester();
    let read = 0;
    for await (const chunk of object.chunks) {
      digester.update(chunk);
      writeFileSync(fd, chunk);
      read += chunk.length;
      onBytes?.(read, object.size);
    }
    await use({ ...digester.finish(), data: { fd, size: object.size } });
  } finally {
    closeSync(fd);
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Reads each entry once, hashes it, and lends its bytes to the visitor. `onBytes` follows large files. */
export async function visitContents(
  snapshot: Snapshot,
  entries: readonly Entry[],
  visit: Visitor,
  onBytes?: Reading['onBytes'],
): Promise<void> {
  const reading: Reading = { snapshot, buffer: Buffer.allocUnsafeSlow(MAX_BUFFERED_BYTES), onBytes };
  const stored: Entry[] = [];
  for (const entry of entries) {
    if (entry.kind !== 'file') await visit(entry, entry.kind);
    else if (entry.oid) stored.push(entry);
    else {
      const file = openFile(resolve(rootOf(snapshot), entry.path));
      if (file === 'symlink') await visit(entry, file);
      if (typeof file === 'string') continue;
      try {
        await followPointer(reading, hashOpenFile(reading, file), (content) => visit(entry, content));
      } finally {
        closeSync(file.fd);
      }
    }
  }
  if (snapshot.kind === 'folder') return;
  let index = 0;
  for await (const object of readObjects(
    snapshot.repository,
    stored.map((entry) => entry.oid as string),
  )) {
    const entry = stored[index++] as Entry;
    const use: Use = (content) => visit(entry, content);
    if (object.size > MAX_BUFFERED_BYTES) await spill(reading, object, use);
    else {
      const data = await collect(object);
      await followPointer(reading, { ...digestBytes(data), data }, use);
    }
  }
}
