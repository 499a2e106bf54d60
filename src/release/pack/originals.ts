import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { digestsOf, type Identity } from '../../records/record.js';
import { type Content, visitContents } from '../../snapshot/content.js';
import { readInto } from '../../snapshot/disk.js';
import { listEntries, type Snapshot } from '../../snapshot/snapshot.js';
import { ORIGINALS, originalPath } from './layout.js';

export interface Original extends Identity {
  path: string;
}

const CHUNK_BYTES = 1024 * 1024;

function copy(data: NonNullable<Content['data']>, file: string): void {
  const fd = openSync(file, 'w');
  try {
    if (Buffer.isBuffer(data)) writeFileSync(fd, data);
    else {
      const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
      for (let at = 0; at < data.size; at += CHUNK_BYTES) writeFileSync(fd, readInto(data.fd, buffer, at));
    }
  } finally {
    closeSync(fd);
  }
}

/** Copies those that the snapshot still has with the same content. Returns their paths in the pack, by digest. */
export async function copyOriginals(
  snapshot: Snapshot,
  wanted: readonly Original[],
  root: string,
): Promise<Map<string, string>> {
  const paths = new Set(wanted.map(({ path }) => path.normalize('NFC')));
  const digests = new Set(wanted.flatMap(digestsOf));
  const entries = (await listEntries(snapshot)).filter(({ path }) => paths.has(path.normalize('NFC')));
  const copied = new Map<string, string>();
  mkdirSync(join(root, ORIGINALS));
  await visitContents(snapshot, entries, ({ path }, content) => {
    if (typeof content === 'string' || !content.data || copied.has(content.sha256)) return;
    if (!digestsOf(content).some((digest) => digests.has(digest))) return;
    const name = originalPath(content.sha256, path);
    copy(content.data, join(root, name));
    copied.set(content.sha256, name);
  });
  return copied;
}
