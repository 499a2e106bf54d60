import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toVerdict } from '../../src/policy/finding.js';
import { CLASSES, DERIVED_METHODS } from '../../src/policy/scales.js';
import { adopted, converted, decided, judge, judgeWith, ledgerOf, made, policyOf, retracted } from './world.js';

const RUNS = { seed: 20300601, numRuns: 200 };
const NAMES = [0, 1, 2, 3, 4, 5].map((index) => `${index}.png`);
const index = fc.nat(NAMES.length - 1);

const KINDS = [
  { tool: 'optipng' },
  { tool: 'optipng', by: 'vendor-1' },
  {},
  { by: 'vendor-1' },
  { by: 'lead-1', method: 'captured', license: 'MIT', consents: ['v'] },
  { by: 'admin-1', origin: 'adopted', method: 'unknown' },
  { by: 'revoked-1' },
  { tool: 'comfyui' },
];
const step = fc.record({
  output: index,
  kind: fc.constantFrom(...KINDS),
  inputs: fc.uniqueArray(index, { maxLength: 2 }),
});
const steps = fc.array(step, { minLength: 4, maxLength: 10 });
const recordOf = ({ output, kind, inputs }) =>
  made(NAMES[output], { ...kind, from: inputs.map((at) => NAMES[at] ?? 'unsigned') });

const decision = fc
  .tuple(
    index,
    fc.constantFrom('lead-1', 'lead-2', 'admin-1', 'admin-2'),
    fc.nat(5),
    fc.constantFrom('2030-05-01', '2030-07-01'),
  )
  .map(([at, by, which, until]) => {
    const name = NAMES[at];
    const quarantine = decided('quarantine', name, 'lead-2');
    return [
      decided('approve', name, by, { uses: [until] }),
      decided('waive', name, by, { code: 'class-not-allowed', until }),
      quarantine,
      decided('lift', name, by, { quarantines: [quarantine.id] }),
      decided('consent', 'form', by, { consent: 'v', performer: 'p', scopes: [], until }),
      decided('withdraw', 'form', by, { consent: 'v', reason: by }),
    ][which];
  });

test('the order of records never changes a verdict', async () => {
  const policy = await policyOf(
    'extends: [strict]\nrules: [{id: first, require: "size(asset.tools) == 0 || asset.tools[0] == \'krita\'"}]',
  );
  const verdictOf = (records) => {
    const ledger = ledgerOf(records);
    const assets = NAMES.map((name) => judgeWith(policy, ledger, name));
    const answers = assets.map((asset) => [asset.class, asset.method, asset.claim?.record.id, asset.approvals]);
    return [
      answers,
      toVerdict(
        assets.length,
        assets.flatMap(({ findings }) => findings),
      ),
    ];
  };
  const orders = fc
    .tuple(steps, fc.array(decision, { maxLength: 6 }), fc.boolean())
    .chain(([made, decisions, retract]) => {
      const records = [...made.map(recordOf), ...decisions];
      if (retract) records.push(retracted(records[0], 'admin-2'));
      return fc.tuple(fc.constant(records), fc.shuffledSubarray(records, { minLength: records.length }));
    });
  fc.assert(
    fc.property(orders, ([records, shuffled]) => {
      expect(verdictOf(shuffled)).toEqual(verdictOf(records));
    }),
    RUNS,
  );
});

test('adding an input never improves a class or clears AI, in the output or anything made from it', async () => {
  const policy = await policyOf();
  // Inputs come before outputs, and a transform has one: its first input is what lets it be attested at all.
  const acyclic = ({ output, kind, inputs }) => {
    const earlier = inputs.filter((input) => input < output);
    return { output, kind, inputs: earlier.length === 0 && kind.tool === 'optipng' ? [output - 1] : earlier };
  };
  const ranksOf = (all) => {
    const ledger = ledgerOf(all.map(recordOf));
    return NAMES.map((name) => judgeWith(policy, ledger, name)).map((asset) =>
      asset.class ? [CLASSES.indexOf(asset.class), DERIVED_METHODS.indexOf(asset.method)] : [Infinity, Infinity],
    );
  };
  fc.assert(
    fc.property(steps, fc.nat(), fc.nat(), (generated, which, input) => {
      const before = generated.map(acyclic);
      const changed = before[which % before.length];
      const added = { ...changed, inputs: [...changed.inputs, (input % (changed.output + 1)) - 1] };
      const after = ranksOf(before.map((each) => (each === changed ? added : each)));
      for (const [at, [oldClass, oldMethod]] of ranksOf(before).entries()) {
        expect(after[at][0]).toBeGreaterThanOrEqual(oldClass);
        if (oldMethod >= DERIVED_METHODS.indexOf('ai-assisted')) expect(after[at][1]).toBeGreaterThanOrEqual(oldMethod);
      }
    }),
    { ...RUNS, numRuns: 2000 },
  );
});

test('mixing an unsigned file into a transform does not wash the class of its other inputs', async () => {
  const records = [adopted('c.png'), converted('b.png', 'c.png', 'unsigned.png'), made('a.png', { from: ['b.png'] })];
  expect(await judge(records)).toMatchObject({ class: 'C', method: 'legacy' });
});

test('transforms that only vouch for each other are unattested', async () => {
  expect((await judge([converted('a.png', 'a.png')])).codes).toEqual(['unattested']);
  expect((await judge([converted('a.png', 'b.png'), converted('b.png', 'a.png')])).codes).toEqual(['unattested']);
});

test('a round trip through a lossless format keeps the class of the original', async () => {
  const records = [made('b.png', { by: 'vendor-1' }), converted('a.png', 'b.png'), converted('b.png', 'a.png')];
  expect(await judge(records)).toMatchObject({ class: 'B', codes: [] });
  expect(await judge(records, '', { path: 'b.png' })).toMatchObject({ class: 'B', codes: [] });
});

test('AI, class and quarantine reach down a chain of 5,000 transforms', async () => {
  const name = (at) => (at === 5000 ? 'a.png' : `${at}.png`);
  const chain = Array.from({ length: 5000 }, (_, at) => converted(name(at + 1), name(at)));
  const root = made(name(0), { by: 'vendor-1', tool: 'comfyui' });
  expect(
    await judge([root, ...chain, decided('quarantine', name(0), 'lead-1')], 'extends: [placeholders]'),
  ).toMatchObject({
    class: 'B',
    method: 'ai-generated',
    codes: ['placeholder?', 'quarantined'],
  });
  expect((await judge(chain)).codes).toEqual(['unattested']);
});

test('a record with many subjects that cites them all is not read again for each', async () => {
  const names = Array.from({ length: 300 }, (_, at) => `${at}.png`);
  const knot = { ...made('0.png', { from: names }), subjects: names.flatMap((name) => made(name).subjects) };
  const { inputs } = knot.predicate;
  let reads = 0;
  Object.defineProperty(knot.predicate, 'inputs', {
    get() {
      reads++;
      return inputs;
    },
  });
  await judge([knot, made('a.png', { from: names })]);
  expect(reads).toBeLessThan(names.length);
});
