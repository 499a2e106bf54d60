import { dayOf } from '../dates.js';
import type { ParsedRecord } from '../records/record.js';
import type { Authority, Ruling } from '../trust/authority.js';
import type { Ledger } from '../trust/ledger.js';
import type { Member } from '../trust/registry.js';

/** A retirement with no readable date has no "before". */
function inGoodStandingAt({ contributor, credential }: Member, time: Date): boolean {
  const { roles, from, until } = contributor;
  const day = dayOf(time);
  return (
    roles.includes('releaser') &&
    (from ?? day) <= day &&
    day <= (until ?? day) &&
    [contributor, credential].every(({ status, retiredAt }) => !status || time.getTime() < Date.parse(retiredAt ?? ''))
  );
}

/**
 * Someone who has left may still hold their key, and can write any date. So their release counts only if a witness
 * saw it in time: the gate, which admitted the record to the trusted store, or a pinned timestamp authority or log.
 */
export function ruleOnReleaser(
  record: ParsedRecord<'release'>,
  authority: Authority,
  store: Ledger,
  today: string,
): Ruling {
  const now = authority.rule(record, { today, admitted: false });
  if (now.ok) return now;
  const then = authority.rule(record, { today, admitted: true });
  if (!then.ok) return then;
  const filed = store.records.some((stored) => stored.id === record.id && store.rule(stored).ok);
  if (filed || (then.trustedTime && inGoodStandingAt(then, then.trustedTime))) return then;
  return {
    ...now,
    cause: `${now.cause}, and neither a trusted timestamp nor the trusted records show that it came in time`,
  };
}
