import type { ParsedRecord } from '../records/record.js';
import type { Role } from '../records/vocabulary.js';
import type { Contributor, Member, Registry } from './registry.js';

/** Why a record does not count. */
export interface Refusal {
  code:
    | 'bad-signature'
    | 'unknown-signer'
    | 'revoked-signer'
    | 'inactive-signer'
    | 'wrong-role'
    | 'own-work'
    | 'malformed-record';
  /** Completes "The record does not count: ...". */
  cause: string;
}

function inactiveBecause(contributor: Contributor, today: string): string | undefined {
  if (contributor.status) return `${contributor.id} is ${contributor.status}`;
  if (contributor.until && contributor.until < today) return `${contributor.id} could sign until ${contributor.until}`;
  if (contributor.from && contributor.from > today) return `${contributor.id} can sign from ${contributor.from}`;
  return undefined;
}

export function isActive(contributor: Contributor, today: string): boolean {
  return inactiveBecause(contributor, today) === undefined;
}

export function activeAdmins(registry: Registry, today: string): Contributor[] {
  const canSign = ({ keys = [], identities = [] }: Contributor): boolean =>
    [...keys, ...identities].some((credential) => !credential.status);
  return [...registry.contributors.values()].filter(
    (contributor) => contributor.roles.includes('admin') && isActive(contributor, today) && canSign(contributor),
  );
}

export interface Moment {
  today: string;
  /** The record is already on the base branch, so it came while its signer was in good standing. */
  admitted: boolean;
}

/** A signer can write any date, so the record's own time plays no part here. */
export function standingProblem({ contributor, credential }: Member, { today, admitted }: Moment): Refusal | undefined {
  if (contributor.status === 'revoked') return { code: 'revoked-signer', cause: `${contributor.id} is revoked` };
  const itsKey = `this key of ${contributor.id} is ${credential.status}`;
  if (credential.status === 'revoked') return { code: 'revoked-signer', cause: itsKey };
  if (admitted) return undefined;
  const cause = credential.status === 'retired' ? itsKey : inactiveBecause(contributor, today);
  return cause === undefined ? undefined : { code: 'inactive-signer', cause };
}

/** Any one of these roles may sign such a record. */
export function rolesFor(record: Pick<ParsedRecord, 'kind' | 'predicate'>, registry: Registry): Role[] {
  const { kind, predicate } = record as ParsedRecord;
  if (kind === 'seal') return ['admin'];
  if (kind === 'release') return ['releaser'];
  if (kind === 'decision') {
    if (predicate.action === 'approve') return ['approver'];
    return ['waive', 'lift', 'retract'].includes(predicate.action) ? ['admin'] : ['approver', 'admin'];
  }
  if (predicate.origin === 'adopted') return ['admin'];
  // A pipeline only transforms. Declaring how something with no inputs was made is an artist's statement.
  const transforms = registry.tools.get(predicate.tool?.id ?? '')?.kind === 'transform';
  const originates = predicate.inputs.length === 0 && predicate.method !== undefined;
  return transforms && !originates ? ['artist', 'pipeline'] : ['artist'];
}

export function roleProblem(contributor: Contributor, wanted: Role[], admitted: boolean): Refusal | undefined {
  const held = admitted ? [...contributor.roles, ...(contributor.formerRoles ?? [])] : contributor.roles;
  if (wanted.some((role) => held.includes(role))) return undefined;
  return {
    code: 'wrong-role',
    cause: `it takes the role ${wanted.join(' or ')}, which ${contributor.id} does not have`,
  };
}
