import { isDeepStrictEqual } from 'node:util';
import type { Scene } from '../policy/facts.js';
import { type Finding, isError } from '../policy/finding.js';
import { listEntries, type Snapshot } from '../snapshot/snapshot.js';
import { createLedger } from '../trust/ledger.js';
import { REGISTRY } from '../trust/registry.js';
import { changedTrustFiles, WORKFLOW } from '../trust/trust-files.js';
import type { Evidence } from './evidence.js';
import { judgeFiles } from './judge.js';
import { type ScanOptions, scanAssets } from './scan.js';
import { openTrust } from './trust.js';

type ImpactOptions = ScanOptions & { only?: (path: string) => boolean };

/** The errors that the snapshot's assets get in one scene and did not get in another. */
export async function newlyBlocked(
  snapshot: Snapshot,
  before: Scene,
  after: Scene,
  options?: ImpactOptions,
): Promise<Finding[]> {
  const entries = (await listEntries(snapshot)).filter(({ path }) => options?.only?.(path) ?? true);
  const scanned = await scanAssets(snapshot, entries, after.policy, options);
  const sameScan = isDeepStrictEqual(
    [before.policy.assets, before.policy.inspection],
    [after.policy.assets, after.policy.inspection],
  );
  const scannedBefore = sameScan ? scanned : await scanAssets(snapshot, entries, before.policy, options);
  const errorsIn = async (scan: typeof scanned, scene: Scene): Promise<Finding[]> =>
    (await judgeFiles(scan.files, scene, snapshot)).flatMap(({ findings }) => findings.filter(isError));
  const keyOf = ({ path, code, rule }: Finding): string => [path, code, rule].join('\0');
  const known = new Set((await errorsIn(scannedBefore, before)).map(keyOf));
  return (await errorsIn(scanned, after)).filter((finding) => !known.has(keyOf(finding)));
}

/** Adding a contributor or a tool takes nothing away, so it does not cost a look at every asset. */
function takesAway({ base, trust, ledger }: Evidence): boolean {
  const old = base?.registry?.data;
  if (!base || !old) return false;
  const keeps = (before: object = {}, after: Record<string, unknown> = {}): boolean =>
    Object.entries(before).every(([id, entry]) => isDeepStrictEqual(entry, after[id]));
  const { contributors, tools } = trust.registry.data;
  return (
    changedTrustFiles(base.files, trust.files).some((path) => path !== REGISTRY && path !== WORKFLOW) ||
    !keeps(old.contributors, contributors) ||
    !keeps(old.tools, tools) ||
    ledger.unshelved.some(
      (record) =>
        !record.admitted &&
        record.kind === 'decision' &&
        ['quarantine', 'retract', 'withdraw'].includes(record.predicate.action),
    )
  );
}

/** A change that revokes or quarantines must itself merge, so what it does to the other assets is only a warning. */
export async function impactOf(evidence: Evidence, today: string, options?: ImpactOptions): Promise<Finding[]> {
  const { base, head, trust, ledger } = evidence;
  if (!base || !takesAway(evidence)) return [];
  // The change may be the one that mends a broken policy.
  const old = await openTrust(base).catch(() => undefined);
  if (!old) return [];
  const oldLedger = createLedger(
    ledger.records.filter((record) => record.admitted),
    old.authority,
    today,
  );
  const before: Scene = { policy: old.policy, ledger: oldLedger, stage: 'release', today };
  const blocked = await newlyBlocked(
    head.snapshot,
    before,
    { policy: trust.policy, ledger, stage: 'release', today },
    options,
  );
  return blocked.map((finding) => ({
    ...finding,
    severity: 'warning',
    message: `After this change, it will block a release. ${finding.message}`,
  }));
}
