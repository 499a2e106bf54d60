import { inspect } from '../inspect/index.js';
import { bytesSource, fileSource } from '../inspect/source.js';
import type { Inspection, InspectOptions } from '../inspect/types.js';
import type { ScannedFile } from '../policy/facts.js';
import { error, type Finding, warning } from '../policy/finding.js';
import type { Policy } from '../policy/load.js';
import { type Content, visitContents } from '../snapshot/content.js';
import type { Entry, Snapshot } from '../snapshot/snapshot.js';

/** `done` and `total` count files. `large` is how far a large file has been read. */
export type Progress = (done: number, total: number, large?: { read: number; size: number }) => void;

export interface ScanOptions {
  onProgress?: Progress;
  /** False to hash only. No file then has an `inspection`. */
  inspect?: boolean;
}

export interface Scan {
  files: ScannedFile[];
  findings: Finding[];
}

async function inspectContent({ data }: Content, options: InspectOptions): Promise<Inspection | undefined> {
  return data && inspect(Buffer.isBuffer(data) ? bytesSource(data) : fileSource(data.fd, data.size), options);
}

/** Hashes and inspects the assets among the entries, in one read of each. */
export async function scanAssets(
  snapshot: Snapshot,
  entries: readonly Entry[],
  { classify, inspection: inspectOptions }: Pick<Policy, 'classify' | 'inspection'>,
  { onProgress, inspect = true }: ScanOptions = {},
): Promise<Scan> {
  const candidates = entries.filter(({ path }) => classify(path) !== 'excluded');
  const scan: Scan = { files: [], findings: [] };
  let done = 0;
  async function visit({ path }: Entry, content: Content | 'symlink' | 'submodule'): Promise<void> {
    onProgress?.(++done, candidates.length);
    const named = classify(path) === 'asset';
    if (content === 'submodule') {
      const fix = 'Run madeby in that repository too, or list the path under assets.exclude in the policy.';
      scan.findings.push(warning('submodule', path, 'The files of a submodule are not checked.', fix));
    } else if (content === 'symlink') {
      const fix = 'Commit the file itself. A copy needs no new signature.';
      if (named)
        scan.findings.push(error('symlink', path, "This link has an asset's name, and links are never followed.", fix));
    } else if (named || content.binary || content.pointer) {
      const { sha256, eolTwin, size } = content;
      scan.files.push({
        path,
        sha256,
        eolTwin,
        size,
        inspection: inspect ? await inspectContent(content, inspectOptions) : undefined,
      });
    }
  }
  await visitContents(snapshot, candidates, visit, (read, size) =>
    onProgress?.(done, candidates.length, { read, size }),
  );
  return scan;
}

/** The same for files that were named one by one, whatever they hold. */
export async function scanFiles(
  snapshot: Snapshot,
  entries: readonly Entry[],
  inspection: InspectOptions,
  options?: ScanOptions,
): Promise<ScannedFile[]> {
  return (await scanAssets(snapshot, entries, { classify: () => 'asset', inspection }, options)).files;
}
