import type { Facts } from '../policy/facts.js';
import { quarantinesOf } from '../policy/rules/quarantine.js';
import type { Input, Predicate } from '../records/record.js';
import type { Attestation, Ledger } from '../trust/ledger.js';

export interface ChainRecord extends Omit<Predicate<'asset'>, 'project' | 'inputs'> {
  id: string;
  /** The `sha256` of other links. */
  inputs: string[];
}

/** One content in a lineage. The chain is a flat list, so that neither depth nor a cycle matters to its reader. */
export interface ChainLink {
  name: string;
  sha256: string;
  /** The generators whose strong markers it holds. */
  markers: string[];
  quarantined: boolean;
  /** It has no record of its own, and `records` are the exports that cite it as their working file. */
  workingFile: boolean;
  records: ChainRecord[];
  /** Why each of its other records does not count. */
  refused: string[];
}

function chainRecord({ id, predicate: { project: _, inputs, ...fields } }: Attestation): ChainRecord {
  return { id, ...fields, inputs: inputs.map(({ sha256 }) => sha256) };
}

export function chainOf(facts: Facts, ledger: Ledger): ChainLink[] {
  const markers = new Map<string | undefined, Set<string>>();
  for (const { input, generator, strength } of facts.markers) {
    if (strength === 'strong') markers.set(input, (markers.get(input) ?? new Set<string>()).add(generator));
  }
  const linkOf = (content: Input, holder: string | undefined): ChainLink => ({
    name: content.name,
    sha256: content.sha256,
    markers: [...(markers.get(holder) ?? [])],
    quarantined: quarantinesOf(content, ledger).length > 0,
    workingFile: false,
    records: ledger.attestations(content).map(chainRecord),
    refused: ledger.refusals(content).map(({ cause }) => cause),
  });
  const own = linkOf({ name: facts.path, sha256: facts.sha256, eolTwin: facts.eolTwin }, undefined);
  if (own.records.length === 0 && facts.claim) {
    const record = chainRecord(facts.claim.record);
    own.workingFile = true;
    own.records = [{ ...record, inputs: record.inputs.filter((input) => input !== own.sha256) }];
  }
  const links = new Map([[own.sha256, own]]);
  for (const input of facts.ancestors) if (!links.has(input.sha256)) links.set(input.sha256, linkOf(input, input.name));
  return [...links.values()];
}
