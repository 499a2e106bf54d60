import { inspect } from '../inspect/index.js';
import { bytesSource, fileSource } from '../inspect/source.js';
import type { InspectOptions } from '../inspect/types.js';
import type { ScannedFile } from '../policy/facts.js';
import { type OnBytes, visitContents } from '../snapshot/content.js';
import type { Entry, Snapshot } from '../snapshot/snapshot.js';

export interface Candidate extends Entry {
  /** Its name makes it an asset. Otherwise it is one only if it turns out to be binary or in LFS. */
  named: boolean;
}

/** What one entry turned out to be. A file that is gone from disk has no outcome. */
export type Outcome =
  | { is: 'asset'; path: string; file: ScannedFile; pointer?: boolean | 'irregular' }
  | { is: 'text' | 'symlink' | 'submodule'; path: string };

/** What is the same for every batch of a scan. Plain data. */
export interface Job {
  snapshot: Snapshot;
  /** Absent to hash only. */
  inspection?: InspectOptions;
}

/** Hashes and inspects in one read of each file. Every thread runs this, and nothing else, on its share. */
export async function scanBatch(job: Job, batch: readonly Candidate[], onBytes?: OnBytes): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  await visitContents(
    job.snapshot,
    batch,
    async ({ path, named }, content) => {
      if (typeof content === 'string') outcomes.push({ is: content, path });
      else if (!named && !content.binary && !content.pointer) outcomes.push({ is: 'text', path });
      else {
        const { sha256, eolTwin, size, data, pointer } = content;
        const source = data && (Buffer.isBuffer(data) ? bytesSource(data) : fileSource(data.fd, data.size));
        const inspection = source && job.inspection && (await inspect(source, job.inspection));
        outcomes.push({ is: 'asset', path, file: { path, sha256, eolTwin, size, inspection }, pointer });
      }
    },
    onBytes,
  );
  return outcomes;
}
