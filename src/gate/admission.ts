import { error, type Finding, warning } from '../policy/finding.js';
import { RECORDS } from '../records/record.js';
import { listChanges } from '../snapshot/snapshot.js';
import { shellWord } from '../text.js';
import type { Authority } from '../trust/authority.js';
import type { Ledger, StoredRecord } from '../trust/ledger.js';
import { lastSequence } from '../trust/seals.js';
import { misnamed, type RecordSet, removal } from './records.js';
import { changesOf, type Target } from './target.js';
import { sealsIn } from './trust-change.js';

/**
 * Once merged, a record is believed to have come in time. So each added record must count now, whether or not an
 * asset uses it. An admin may seal their own retirement, so a seal may also rest on the old registry.
 */
export function judgeAdded(ledger: Ledger, oldAuthority: Authority | undefined, today: string): Finding[] {
  const seals = sealsIn(ledger.unshelved);
  const furthest = lastSequence(seals.filter((seal) => seal.admitted)) + seals.filter((seal) => !seal.admitted).length;
  return ledger.unshelved
    .filter((record) => !record.admitted)
    .flatMap((record) => {
      const fix = `Remove the record, and sign again once an admin has mended the cause: ${removal(record.path)}`;
      const ruling = ledger.rule(record);
      const sealedUnderOld = record.kind === 'seal' && oldAuthority?.rule(record, { today, admitted: false }).ok;
      if (!ruling.ok && !sealedUnderOld)
        return [error(ruling.code, record.path, `The record does not count: ${ruling.cause}.`, fix)];
      // A seal numbered far ahead would be fresh for a long time, and could use up the numbers.
      if (record.kind === 'seal' && oldAuthority && record.predicate.sequence > furthest) {
        return [
          error(
            'malformed-record',
            record.path,
            "The seal does not follow from this branch's seals.",
            `Run \`${removal(record.path)}\`, then: madeby seal`,
          ),
        ];
      }
      return misnamed(record);
    });
}

/** A check of everything also notices records that were forged or damaged without passing the gate. */
export function judgeAdmitted(ledger: Ledger): Finding[] {
  return ledger.records
    .filter((record) => record.admitted)
    .flatMap((record) => {
      const ruling = ledger.rule(record);
      if (ruling.ok) return misnamed(record);
      const message = `The record does not count: ${ruling.cause}.`;
      if (ruling.code === 'bad-signature') {
        return [
          error(
            ruling.code,
            record.path,
            message,
            `Restore it from git history, or remove it: ${removal(record.path)}`,
          ),
        ];
      }
      // Revoking is meant to void records, and a seal has done its work once it is merged.
      if (ruling.code === 'revoked-signer' || record.kind === 'seal' || ledger.isRetracted(record.id)) return [];
      return [
        warning(
          ruling.code,
          record.path,
          message,
          `Restore the signer's entry in the registry, or run: madeby retract ${record.id} --reason TEXT`,
        ),
      ];
    });
}

/** Merged records that the change edits or deletes. */
export function touchedRecords(target: Target): Set<string> {
  const changes = target.whole
    ? target.forks.flatMap((fork) => listChanges(target.head, fork, [RECORDS]))
    : changesOf(target).filter(({ path }) => `${path}/`.startsWith(`${RECORDS}/`));
  return new Set(changes.filter(({ change }) => change !== 'added').map(({ path }) => path));
}

/** Files in `records/` that never were records, or are damaged, may be cleared away. Nothing else may. */
export function debrisAmong(paths: Set<string>, base: RecordSet, authority: Authority, today: string): Set<string> {
  const isDebris = (record: StoredRecord): boolean => {
    const ruling = authority.rule(record, { today, admitted: true });
    return ruling.ok ? misnamed(record).length > 0 : ruling.code === 'bad-signature' && !usesCertificate(record);
  };
  const unreadable = base.findings.filter(({ code, path }) => code !== 'unsupported-record' && paths.has(path));
  const damaged = base.records.filter((record) => paths.has(record.path) && isDebris(record));
  return new Set([...unreadable, ...damaged].map(({ path }) => path));
}

/** A keyless record also fails to verify when the pinned root is out of date, and that can be mended. */
function usesCertificate({ bundle }: StoredRecord): boolean {
  return (bundle as { verificationMaterial?: { publicKey?: unknown } }).verificationMaterial?.publicKey === undefined;
}

export function recordChanged(path: string, fork: string): Finding {
  const fix = `Restore it: git checkout ${fork.slice(0, 12)} -- ${shellWord(path)}. To undo a mistake, an admin runs \`madeby retract\`.`;
  return error('record-changed', path, 'Records are append-only, and the change edits or deletes this one.', fix);
}
