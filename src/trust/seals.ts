import type { ParsedRecord } from '../records/record.js';
import type { Authority } from './authority.js';
import { stateOf } from './trust-files.js';

export type Seal = ParsedRecord<'seal'>;

export function lastSequence(seals: readonly Seal[]): number {
  return seals.reduce((last, seal) => Math.max(last, seal.predicate.sequence), 0);
}

export interface TrustChange {
  from: string;
  to: string;
  /** The old registry. The new one has no say in its own adoption. */
  authority: Authority;
  /** Seals on the base, and seals that the change adds. */
  admitted: readonly Seal[];
  added: readonly Seal[];
  today: string;
}

/** The admins who sealed the new state, starting from the old one directly or by way of other sealed steps. */
export function endorsers({ from, to, authority, admitted, added, today }: TrustChange): Set<string> {
  // A seal made before the base's newest one is stale even when the files are back in the state it starts from.
  // Otherwise a seal from an abandoned branch could be replayed.
  const newest = lastSequence(admitted);
  const steps = added
    .filter((seal) => seal.predicate.sequence > newest && authority.rule(seal, { today, admitted: false }).ok)
    .map((seal) => ({
      from: stateOf(seal.predicate.previous),
      to: stateOf(seal.subjects),
      by: seal.predicate.contributor,
    }));
  const reached = new Set([from]);
  for (const state of reached) for (const step of steps) if (step.from === state) reached.add(step.to);
  return new Set(steps.filter((step) => step.to === to && reached.has(step.from)).map((step) => step.by));
}
