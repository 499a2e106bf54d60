import { closeSync } from 'node:fs';
import { join } from 'node:path';
import { openFile, readInto } from './disk.js';
import { readObjects } from './objects.js';
import { fetchMissing } from './partial-clone.js';
import { type Entry, rootOf, type Snapshot } from './snapshot.js';

export type SmallFile = Buffer | 'absent' | 'not-a-file' | 'too-large';

function readFromDisk(file: string, maxBytes: number): SmallFile {
  const opened = openFile(file);
  if (typeof opened === 'string') return opened === 'absent' ? opened : 'not-a-file';
  try {
    return opened.size > maxBytes ? 'too-large' : readInto(opened.fd, Buffer.allocUnsafe(opened.size), 0);
  } finally {
    closeSync(opened.fd);
  }
}

/** Hands over the whole content of small files, such as records, in no fixed order. */
export async function readSmallFiles(
  snapshot: Snapshot,
  entries: readonly Entry[],
  maxBytes: number,
  take: (entry: Entry, content: SmallFile) => void,
): Promise<void> {
  const stored: Entry[] = [];
  for (const entry of entries) {
    if (entry.kind !== 'file') take(entry, 'not-a-file');
    else if (entry.oid) stored.push(entry);
    else take(entry, readFromDisk(join(rootOf(snapshot), entry.path), maxBytes));
  }
  if (snapshot.kind === 'folder') return;
  fetchMissing(snapshot, stored);
  const oids = stored.map((entry) => entry.oid as string);
  await readObjects(snapshot.repository, oids, maxBytes, (index, object) => {
    take(stored[index] as Entry, Buffer.isBuffer(object) ? object : 'too-large');
  });
}
