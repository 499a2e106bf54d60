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

/**
 * The admins who sealed their way to the new state, from the old one or from a state that enough admins sealed.
 * Someone who seals one small edit has not seen what another admin did before it.
 */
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
  const admins = [...new Set(steps.map(({ by }) => by))];
  const reachedBy = new Map(admins.map((admin) => [admin, new Set<string>()]));
  const sealersOf = (state: string): string[] => admins.filter((admin) => reachedBy.get(admin)?.has(state));
  const agreed = (state: string): boolean =>
    state === from || sealersOf(state).length >= authority.registry.adminThreshold;
  for (let grew = true; grew; ) {
    grew = false;
    for (const step of steps) {
      const reached = reachedBy.get(step.by) as Set<string>;
      if (reached.has(step.to) || !(reached.has(step.from) || agreed(step.from))) continue;
      reached.add(step.to);
      grew = true;
    }
  }
  return new Set(sealersOf(to));
}
