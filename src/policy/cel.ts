import { Environment } from '@marcbachmann/cel-js';
import { isAi } from '../records/vocabulary.js';
import { extensionOf } from './assets.js';
import { distinct, type Facts, type Scene } from './facts.js';
import { ownMethod } from './lineage.js';
import { grantsInForce } from './rules/consent.js';

export type Condition = (facts: Facts, scene: Scene) => boolean;

const STRINGS = 'list<string>';

/** The facts that a condition can name. A missing value is an empty string or list, never null. */
export const FACT_TYPES = {
  Signer: { id: 'string', roles: STRINGS, vendor: 'bool', region: 'string' },
  Step: {
    contributor: 'string',
    tool: 'string',
    toolKind: 'string',
    toolVersion: 'string',
    transforms: STRINGS,
    method: 'string',
    origin: 'string',
    type: 'string',
    inputs: STRINGS,
    source: 'string',
    license: 'string',
  },
  Marker: { generator: 'string', evidence: 'string', strong: 'bool', inherited: 'bool' },
  Approval: { by: 'string', uses: STRINGS },
  Consent: { id: 'string', performer: 'string', scopes: STRINGS },
  Rights: { licenses: STRINGS, sources: STRINGS, credit: 'string', uses: STRINGS, consents: 'list<Consent>' },
  Asset: {
    path: 'string',
    extension: 'string',
    sha256: 'string',
    size: 'int',
    type: 'string',
    attested: 'bool',
    class: 'string',
    method: 'string',
    ai: 'bool',
    origin: 'string',
    inspected: 'bool',
    c2pa: 'string',
    signer: 'Signer',
    tools: STRINGS,
    transforms: STRINGS,
    lineage: 'list<Step>',
    markers: 'list<Marker>',
    approvals: 'list<Approval>',
    rights: 'Rights',
  },
};

type TypeName = keyof typeof FACT_TYPES;

// CEL tells a value's type by its constructor, so each type needs one of its own.
const constructors = new Map<string, new () => object>();
const environment = new Environment();
for (const [name, fields] of Object.entries(FACT_TYPES)) {
  const ctor = class {};
  constructors.set(name, ctor);
  environment.registerType(name, { ctor, fields });
}
environment.registerVariable('asset', 'Asset').registerVariable('stage', 'string');

function typed<N extends TypeName>(name: N, fields: Record<keyof (typeof FACT_TYPES)[N], unknown>): object {
  return Object.assign(new (constructors.get(name) as new () => object)(), fields);
}

function rightsOf({ licenses, lineage, credit, claim, consents }: Facts, { today }: Scene): object {
  return typed('Rights', {
    licenses: distinct(licenses.map(({ expression }) => expression)),
    sources: distinct(lineage.flatMap(({ predicate }) => predicate.source ?? [])),
    credit: credit ?? '',
    uses: claim?.record.predicate.uses ?? [],
    consents: consents
      .flatMap((consent) => grantsInForce(consent, today))
      .map(({ predicate: { consent, performer, scopes } }) => typed('Consent', { id: consent, performer, scopes })),
  });
}

function describeAsset(facts: Facts, scene: Scene): object {
  const { path, claim, lineage, markers, inspection } = facts;
  const { registry } = scene.ledger;
  const signer = claim?.record.by;
  return typed('Asset', {
    path: path.normalize('NFC'),
    extension: extensionOf(path),
    sha256: facts.eolTwin ?? facts.sha256,
    size: BigInt(facts.size),
    type: facts.type,
    attested: facts.class !== undefined,
    class: facts.class ?? '',
    method: facts.method,
    ai: isAi(facts.method) || markers.some(({ strength }) => strength === 'strong'),
    origin: claim?.record.predicate.origin ?? '',
    inspected: inspection !== undefined && inspection.refused === undefined,
    c2pa: inspection?.c2pa ?? 'none',
    signer: typed('Signer', {
      id: signer?.id ?? '',
      roles: signer?.roles ?? [],
      vendor: signer?.vendor ?? false,
      region: signer?.region ?? '',
    }),
    tools: distinct(lineage.flatMap(({ predicate }) => predicate.tool?.id ?? [])),
    transforms: distinct(lineage.flatMap(({ predicate }) => predicate.transforms)),
    lineage: lineage.map((record) => {
      const { contributor, tool, transforms, origin, inputs, source = '', license = '', method } = record.predicate;
      const toolKind = registry.tools.get(tool?.id ?? '')?.kind ?? '';
      return typed('Step', {
        contributor,
        tool: tool?.id ?? '',
        toolKind,
        toolVersion: tool?.version ?? '',
        transforms,
        origin,
        type: record.predicate.assetType ?? '',
        source,
        license,
        method: toolKind === 'transform' && !method ? '' : ownMethod(record, registry),
        inputs: inputs.map(({ name }) => name),
      });
    }),
    markers: markers.map(({ generator, evidence, strength, input }) =>
      typed('Marker', { generator, evidence, strong: strength === 'strong', inherited: input !== undefined }),
    ),
    approvals: facts.approvals.map(({ by, uses }) => typed('Approval', { by, uses })),
    rights: rightsOf(facts, scene),
  });
}

const described = new WeakMap<Facts, object>();

/** The `asset` that a condition sees. It is built once, however many conditions there are. */
export function conditionFacts(facts: Facts, scene: Scene): object {
  const asset = described.get(facts) ?? describeAsset(facts, scene);
  described.set(facts, asset);
  return asset;
}

function firstLine(error: unknown): Error {
  return new Error(`${String((error as Error).message).split('\n')[0]}.`, { cause: error });
}

/** Throws the cause when the condition does not parse, names a fact that does not exist, or is not a yes or no. */
export function compileCondition(expression: string): Condition {
  const checked = environment.check(expression);
  if (!checked.valid) throw firstLine(checked.error);
  if (checked.type !== 'bool') throw new Error(`the condition gives ${checked.type}, not true or false.`);
  const evaluate = environment.parse(expression);
  return (facts, scene) => {
    try {
      return evaluate({ asset: conditionFacts(facts, scene), stage: scene.stage }) === true;
    } catch (error) {
      throw firstLine(error);
    }
  };
}
