import { visitContents } from '../../snapshot/content.js';
import { readInto } from '../../snapshot/disk.js';
import { listEntries, type Snapshot } from '../../snapshot/snapshot.js';
import type { InventoryAsset } from '../inventory.js';
import { MAX_SOURCE_BYTES, type ReadAssets } from './thumbnails/index.js';

/** Finds content by digest, since a public report knows an asset by its path in the build. */
export async function assetReader(snapshot: Snapshot, sources: InventoryAsset[]): Promise<ReadAssets> {
  const entries = new Map((await listEntries(snapshot)).map((entry) => [entry.path, entry]));
  const byDigest = new Map(sources.map(({ sha256, path }) => [sha256, entries.get(path)]));
  return async (assets) => {
    const contents = new Map<string, Buffer>();
    const wanted = assets.flatMap(({ sha256 }) => byDigest.get(sha256) ?? []);
    await visitContents(snapshot, wanted, (_entry, content) => {
      if (typeof content === 'string' || !content.data || content.size > MAX_SOURCE_BYTES) return;
      const { data, sha256 } = content;
      contents.set(sha256, Buffer.isBuffer(data) ? Buffer.from(data) : readInto(data.fd, Buffer.alloc(data.size), 0));
    });
    return contents;
  };
}
