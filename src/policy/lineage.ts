import { digestsOf, type Input } from '../records/record.js';
import { isAi } from '../records/vocabulary.js';
import type { Attestation, Ledger } from '../trust/ledger.js';
import type { Registry } from '../trust/registry.js';
import { type AssetClass, CLASSES, DERIVED_METHODS, type DerivedMethod } from './scales.js';
import { settle } from './settle.js';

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

/** The ancestors that each record vouches for. */
function keysByRecord(ancestors: Map<string, Ancestor>): [Attestation, Set<string>][] {
  const keys = new Map<Attestation, Set<string>>();
  for (const [key, { records }] of ancestors) {
    for (const record of records) keys.set(record, (keys.get(record) ?? new Set<string>()).add(key));
  }
  return [...keys];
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
  const grounding = (step: Attestation): { needs: string[]; own: number } => {
    const { inputs, method } = step.predicate;
    if (!isTransform(step, registry)) return { needs: [], own: 0 };
    return { needs: inputs.map(keyOf), own: inputs.length > 0 || method !== undefined ? 0 : Infinity };
  };
  const steps = keysByRecord(ancestors);
  const ground = settle(
    steps.map(([step, gives]) => ({ gives, ...grounding(step) })),
    false,
  );
  const isGrounded = (step: Attestation): boolean => {
    const { needs, own } = grounding(step);
    return own === 0 && needs.every((key) => ground.has(key));
  };

  // Or else one unsigned file mixed into a transform would hide its other inputs from whatever is drawn on top.
  const broken = steps.filter(([, gives]) => [...gives].some((key) => !ground.has(key)));

  function worst<T>(scale: readonly T[], own: (step: Attestation) => T, unsettled: T): T {
    const needs = (step: Attestation): string[] => step.predicate.inputs.map(keyOf).filter((key) => ground.has(key));
    const scores = settle(
      steps
        .filter(([step]) => isGrounded(step))
        .map(([step, gives]) => ({ gives, needs: needs(step), own: scale.indexOf(own(step)) })),
      true,
    );
    const rank = (step: Attestation): number =>
      needs(step).reduce((most, key) => Math.max(most, scores.get(key) ?? Infinity), scale.indexOf(own(step)));
    const start = grounded ? rank(record) : Infinity;
    return scale[broken.reduce((most, [step]) => Math.max(most, rank(step)), start)] ?? unsettled;
  }

  const grounded = isGrounded(record);
  return {
    record,
    grounded,
    gap: grounded ? undefined : record.predicate.inputs.find((input) => !ground.has(keyOf(input))),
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
