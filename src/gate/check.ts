import { dayOf } from '../dates.js';
import { soften } from '../policy/evaluate.js';
import type { Asset, Scene } from '../policy/facts.js';
import { isError, toVerdict, type Verdict } from '../policy/finding.js';
import type { Stage } from '../policy/scales.js';
import type { Entry } from '../snapshot/snapshot.js';
import { judgeAuthor } from './author.js';
import { type Evidence, gatherEvidence } from './evidence.js';
import { impactOf } from './impact.js';
import { judgeFiles } from './judge.js';
import { judgeRelicensed } from './reuse/relicensed.js';
import { type Scan, type ScanOptions, scanAssets } from './scan.js';
import { describeShard, type Shard, shardOf } from './shards.js';
import { entriesOf, resolveTarget, type Target, type TargetOptions } from './target.js';
import { lookalikes } from './trust-change.js';

export interface GateOptions extends TargetOptions, ScanOptions {
  stage?: Stage;
  /** False to read every file afresh. */
  cache?: boolean;
  /** When waivers, licences and contributors' dates are judged. Default: the present. */
  now?: Date;
  /** The GitHub login of the pull request's author. */
  author?: string;
  /** Check only the entries that this accepts. */
  only?: (path: string) => boolean;
  /** Check one part of the assets. The verdict is then a `ShardVerdict`, for `mergeShards`. */
  shard?: Shard;
  /** Asked to fetch the LFS objects that are not here. Verifying itself opens no connection. */
  fetchLfs?: (files: { path: string; sha256: string; size: number }[]) => Promise<void>;
}

/** A verdict, with all that led to it. */
export interface Assessment extends Evidence {
  verdict: Verdict;
  assets: Asset[];
  target: Target;
  scene: Scene;
}

async function scanWithLfs(target: Target, entries: Entry[], { trust }: Evidence, options: GateOptions): Promise<Scan> {
  const scan = await scanAssets(target.head, entries, trust.policy, options);
  const absent = scan.files.filter(({ inspection }) => !inspection);
  if (absent.length === 0 || !options.fetchLfs) return scan;
  await options.fetchLfs(absent);
  const paths = new Set(absent.map(({ path }) => path));
  const again = await scanAssets(
    target.head,
    entries.filter(({ path }) => paths.has(path)),
    trust.policy,
    options,
  );
  return { ...scan, files: [...scan.files.filter(({ path }) => !paths.has(path)), ...again.files] };
}

/** The gate. */
export async function assess(options: GateOptions = {}): Promise<Assessment> {
  const today = dayOf(options.now ?? new Date());
  const target = resolveTarget(options);
  const stage = options.stage ?? 'merge';
  const shard = options.shard && describeShard(options.shard, target, stage);
  const inShard = (path: string): boolean => !shard || shardOf(path, shard.count) === shard.index;

  // The base's registry and policy judge, unless a seal hands over to the head's. Added records must count now,
  // and merged ones must be untouched.
  const evidence = await gatherEvidence(target, today);
  const { trust, ledger, head } = evidence;

  // An asset is its content. The gate hashes and inspects it for itself.
  const listed = await entriesOf(target);
  const scan = await scanWithLfs(
    target,
    listed.filter(({ path }) => inShard(path) && (options.only?.(path) ?? true)),
    evidence,
    options,
  );
  const scene: Scene = { policy: trust.policy, ledger, stage, today };
  const assets = await judgeFiles(scan.files, scene, target.head, target.whole ? listed : undefined);
  const assetFindings = assets.flatMap(({ findings }) => findings);

  const reported = new Set(assetFindings.filter(isError).map(({ code, path }) => `${code} ${path}`));
  const impact = target.whole ? [] : await impactOf(evidence, today, { ...options, only: inShard });
  const findings = [
    ...evidence.findings,
    ...lookalikes(listed, head, trust),
    ...[...scan.findings, ...judgeAuthor(options.author, trust, today)].map((finding) => soften(finding, trust.policy)),
    ...assetFindings,
    ...(await judgeRelicensed(target, scene, inShard)),
    ...impact.filter(({ code, path }) => !reported.has(`${code} ${path}`)),
  ];
  const verdict = { ...toVerdict(assets.length, findings), ...(shard && { shard }) };
  return { ...evidence, verdict, assets, target, scene };
}
