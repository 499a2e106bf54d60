import { error, type Finding, warning } from '../policy/finding.js';
import { PROVENANCE } from '../records/record.js';
import type { Entry } from '../snapshot/snapshot.js';
import { plural } from '../text.js';
import type { Ledger, StoredRecord } from '../trust/ledger.js';
import { REGISTRY } from '../trust/registry.js';
import { endorsers } from '../trust/seals.js';
import { changedTrustFiles, isTrustFile, stateOf } from '../trust/trust-files.js';
import { openAuthority, type Provenance, type Trust } from './trust.js';

export interface Sides {
  base: Provenance;
  forks: Provenance[];
  head: Provenance;
  local: boolean;
}

export interface TrustDecision {
  /** Whose registry and policy judge the change. */
  judge: Provenance;
  findings: Finding[];
}

export function sealsIn(records: readonly StoredRecord[]): StoredRecord<'seal'>[] {
  return records.filter((record) => record.kind === 'seal');
}

/** The base's trust judges, unless enough of the base's admins sealed the head's. */
export function decideTrust(
  { base, forks, head, local }: Sides,
  records: readonly StoredRecord[],
  today: string,
): TrustDecision {
  const changedSince = forks.find(({ state }) => state !== head.state);
  if (!changedSince || head.state === base.state) return { judge: base, findings: [] };

  const refuse = (message: string, fix: string): Finding[] =>
    changedTrustFiles(changedSince.files, head.files).map((path) => error('unsealed-trust-change', path, message, fix));
  // Git would merge the two edits into files that nobody has sealed.
  if (forks.some(({ state }) => state !== base.state)) {
    const fix = 'Merge the base branch into this one, then have an admin run: madeby seal';
    return { judge: base, findings: refuse('The trust files changed both here and on the base branch.', fix) };
  }

  const authority = openAuthority(base);
  const seals = sealsIn(records);
  const admitted = seals.filter((seal) => seal.admitted);
  const added = seals.filter((seal) => !seal.admitted);
  const admins = endorsers({ from: base.state, to: head.state, authority, admitted, added, today }).size;
  const needed = authority.registry.adminThreshold;
  if (admins >= needed) return { judge: head, findings: [] };
  if (admins === 0) {
    const fix = 'Undo the edit, or have an admin of the base branch review it and run: madeby seal';
    return {
      judge: base,
      findings: refuse('This trust file changed, and no admin of the base has sealed the change.', fix),
    };
  }
  const findings = refuse(
    `The change is sealed by ${plural(admins, 'admin')}, and it takes ${needed}.`,
    'Have another admin check out this branch and run: madeby seal',
  );
  // The first admin has to commit before the second can seal.
  return local
    ? { judge: head, findings: findings.map((finding) => ({ ...finding, severity: 'warning' })) }
    : { judge: base, findings };
}

/** On Windows and macOS, a file whose name differs only in case is checked out over the trust file. */
export function lookalikes(entries: readonly Entry[], head: Provenance, { registry }: Trust): Finding[] {
  return entries
    .filter(
      ({ path, oid }) => oid !== undefined && isTrustFile(path, registry.data.trustFiles) && !head.contents.has(path),
    )
    .map(({ path }) =>
      error(
        'unsealed-trust-change',
        path,
        'This name differs from that of a trust file only in letter case.',
        'Remove or rename it.',
      ),
    );
}

export function takenOnTrust(): Finding {
  const message = `The base has no ${PROVENANCE}/, so this change's own registry and policy were taken on trust.`;
  return warning('new-trust', REGISTRY, message, 'Review who the registry lists before you merge.');
}

/** With no base, nothing shows how the trust files came to be. A seal at least shows that an admin saw them. */
export function unsealedTrust({ state }: Trust, ledger: Ledger): Finding[] {
  if (sealsIn(ledger.records).some((seal) => stateOf(seal.subjects) === state && ledger.rule(seal).ok)) return [];
  const fix = 'See how they changed with `madeby audit verify`. If they are right, an admin runs: madeby seal';
  return [warning('unsealed-trust', REGISTRY, 'No seal matches the trust files.', fix)];
}
