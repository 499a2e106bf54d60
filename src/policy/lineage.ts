import { digestsOf, type Input } from '../records/record.js';
import { isAi } from '../records/vocabulary.js';
import type { Attestation, Ledger } from '../trust/ledger.js';
import type { Registry } from '../trust/registry.js';
import { type AssetClass, CLASSES, DERIVED_METHODS, type DerivedMethod } from './scales.js';

/** What one record claims, followed through its inputs to any depth. */
export interface Claim {
  record: Attestation;
  /** False when it is a transform of something that nobody vouches for. */
  grounded: boolean;
  /** The input where the evidence stops. */
  gap?: Input;
  class: AssetClass;
  method: DerivedMethod;
  /** The records that the claim rests on, its own first. */
  chain: Attestation[];
  /** Those, and every other valid record of any ancestor. What is wrong with any of them reaches the output. */
  lineage: Attestation[];
  ancestors: Input[];
}

const keyOf = (input: Input): string => digestsOf(input).join();

function isTransform({ predicate }: Attestation, registry: Registry): boolean {
  return predicate.origin !== 'adopted' && registry.tools.get(predicate.tool?.id ?? '')?.kind === 'transform';
}

export function keepsToRegistry({ predicate }: Attestation, registry: Registry): boolean {
  if (predicate.origin === 'adopted') return true;
  const tool = registry.tools.get(predicate.tool?.id ?? '');
  return tool !== undefined && predicate.transforms.every((transform) => tool.transforms?.includes(transform));
}

function ownClass({ predicate, by }: Attestation): AssetClass {
  if (predicate.origin === 'adopted' || (predicate.source && !predicate.license)) return 'C';
  return by.vendor || predicate.source ? 'B' : 'A';
}

export function ownMethod(record: Attestation, registry: Registry): DerivedMethod {
  const { method, origin, tool } = record.predicate;
  if (isAi(method)) return method as DerivedMethod;
  if (origin === 'adopted') return 'legacy';
  // Whatever the signer says, a generative tool generates.
  if (registry.tools.get(tool?.id ?? '')?.kind === 'generative') return 'ai-generated';
  // The best on the scale, so that a plain transform takes its inputs' method.
  return method ?? (isTransform(record, registry) ? 'human' : 'unknown');
}

/** The worst AI method that any of the records declares. One declaration wins over any number that disagree. */
export function declaredAi(records: readonly Attestation[], registry: Registry): DerivedMethod | undefined {
  const methods = records.map((record) => ownMethod(record, registry));
  return DERIVED_METHODS.findLast((method) => isAi(method) && methods.includes(method));
}

interface Ancestor {
  input: Input;
  records: Attestation[];
}

/** Breadth first and without recursion, so that neither depth nor a cycle matters. */
function explore(
  start: Attestation,
  recordsOf: (input: Input) => Attestation[],
): [Attestation[], Map<string, Ancestor>] {
  const records = new Set([start]);
  const ancestors = new Map<string, Ancestor>();
  for (const record of records) {
    for (const input of record.predicate.inputs) {
      if (ancestors.has(keyOf(input))) continue;
      const ancestor = { input, records: recordsOf(input) };
      ancestors.set(keyOf(input), ancestor);
      for (const parent of ancestor.records) records.add(parent);
    }
  }
  return [[...records], ancestors];
}

/**
 * Gives each ancestor the best (lowest) score that any of its records earns, repeating until nothing improves.
 * All start at Infinity, so records that only vouch for each other in a circle earn nothing.
 */
function settle(
  ancestors: Map<string, Ancestor>,
  score: (record: Attestation, of: (input: Input) => number, self?: string) => number,
): (input: Input) => number {
  const scores = new Map<string, number>();
  const of = (input: Input): number => scores.get(keyOf(input)) ?? Infinity;
  const deepestFirst = [...ancestors].reverse();
  for (let improved = true; improved; ) {
    improved = false;
    for (const [key, { input, records }] of deepestFirst) {
      const best = records.reduce((least, record) => Math.min(least, score(record, of, key)), Infinity);
      if (best >= of(input)) continue;
      scores.set(key, best);
      improved = true;
    }
  }
  return of;
}

function trace(record: Attestation, ledger: Ledger): Claim {
  const { registry } = ledger;
  const [lineage, everyAncestor] = explore(record, (input) => ledger.attestations(input));
  const [chain, ancestors] = explore(record, (input) => {
    const records = everyAncestor.get(keyOf(input))?.records ?? [];
    const proper = records.filter((candidate) => keepsToRegistry(candidate, registry));
    return proper.length > 0 ? proper : records;
  });

  // An authoring tool's inputs are evidence and need no record. A transform is only as good as its inputs.
  const grounding = (step: Attestation, of: (input: Input) => number): number => {
    const { inputs, method } = step.predicate;
    if (!isTransform(step, registry)) return 0;
    return (inputs.length > 0 ? inputs.every((input) => of(input) === 0) : method !== undefined) ? 0 : Infinity;
  };
  const groundOf = settle(ancestors, grounding);

  // Or else one unsigned file mixed into a transform would hide its other inputs from whatever is drawn on top.
  const broken = [...ancestors.values()].flatMap(({ input, records }) => (groundOf(input) === 0 ? [] : records));

  function worst<T>(scale: readonly T[], own: (step: Attestation) => T, unsettled: T): T {
    const rank = (step: Attestation, of: (input: Input) => number, self?: string): number =>
      step.predicate.inputs
        .filter((input) => groundOf(input) === 0 && keyOf(input) !== self)
        .reduce((most, input) => Math.max(most, of(input)), scale.indexOf(own(step)));
    const settled = settle(ancestors, (step, of, self) => rank(step, of, self) + grounding(step, groundOf));
    const start = rank(record, settled) + grounding(record, groundOf);
    return scale[broken.reduce((most, step) => Math.max(most, rank(step, settled)), start)] ?? unsettled;
  }

  const grounded = grounding(record, groundOf) === 0;
  return {
    record,
    grounded,
    gap: grounded ? undefined : record.predicate.inputs.find((input) => groundOf(input) !== 0),
    class: worst(CLASSES, ownClass, 'C'),
    method: declaredAi(lineage, registry) ?? worst(DERIVED_METHODS, (step) => ownMethod(step, registry), 'unknown'),
    chain,
    lineage,
    ancestors: [...everyAncestor.values()].map(({ input }) => input),
  };
}

const claims = new WeakMap<Attestation, Claim>();

/** A ledger gives one object for each record, so the thousand subjects of one export are traced once. */
export function claimOf(record: Attestation, ledger: Ledger): Claim {
  const claim = claims.get(record) ?? trace(record, ledger);
  claims.set(record, claim);
  return claim;
}
