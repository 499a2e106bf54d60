import { describe, expect, test } from 'vitest';
import { sha256 } from '../../src/records/record.js';
import { adopted, CLEAN, converted, decided, judge, made, retracted } from './world.js';

const rule = (fields) => `rules: [{id: mine, ${fields}}]`;
const drawn = made('a.png');
const marked = (strength) => ({ inspection: { ...CLEAN, markers: [{ generator: 'G', evidence: 'e', strength }] } });
const inspectedAs = (fields) => ({ inspection: { ...CLEAN, ...fields } });

/** Each row is a name, the records, the policy, the codes that a.png gets, and more about the file or the day. */
function table(rows) {
  test.each(rows.map(([name, records, policy, codes, options]) => [name, { records, policy, codes, options }]))(
    '%s',
    async (_, { records, policy, codes, options }) => {
      expect((await judge(records, policy, options)).codes).toEqual(codes);
    },
  );
}

describe('a record must vouch for the bytes', () => {
  table([
    ['a drawing passes', [drawn], '', []],
    ['no record', [], '', ['unattested']],
    ['a record of other bytes', [drawn], '', ['unattested'], { sha256: sha256('other') }],
    ['a revoked signer', [made('a.png', { by: 'revoked-1' })], '', ['revoked-signer']],
    ['a transform of nothing', [converted('a.png')], '', ['unattested']],
    ['a transform of an unattested file', [converted('a.png', 'b.png')], '', ['unattested']],
    ['an authoring input needs no record', [made('a.png', { from: ['a.kra'] })], '', []],
    ['an export vouches for its working file', [made('a.png', { from: ['a.kra'] })], '', [], { path: 'a.kra' }],
    ['but not for a reference', [made('b.png', { from: ['a.png'] })], '', ['unattested']],
    ['outside the scope', [made('a.png', { by: 'scoped-1' })], '', ['out-of-scope']],
    ['one good record is enough', [made('a.png', { by: 'scoped-1' }), drawn], '', []],
    ['an unregistered tool', [made('a.png', { tool: 'other', method: 'human' })], '', ['tool-not-allowed']],
    ['a transform that the tool lacks', [made('a.png', { transforms: ['bake'] })], '', ['transform-not-allowed']],
  ]);
});

describe('allow lists hold for the whole lineage', () => {
  const from = (fields) => [made('b.png', fields), converted('a.png', 'b.png')];
  table([
    ['tools', from(), rule('allow: {tools: [optipng]}'), ['tool-not-allowed']],
    ['transforms', from({ transforms: ['export'] }), rule('allow: {transforms: [resize]}'), ['transform-not-allowed']],
    ['origins', from({ origin: 'watched' }), rule('allow: {origins: [declared]}'), ['origin-not-allowed']],
    ['regions', from({ by: 'artist-2' }), rule('allow: {regions: [DE]}'), ['region-not-allowed']],
    ['a region that is not stated', from({ by: 'lead-1' }), rule('allow: {regions: [DE]}'), ['region-not-allowed']],
    ['methods', from({ method: 'captured' }), rule('allow: {methods: [human]}'), ['method-not-allowed']],
    ['classes', from({ by: 'vendor-1' }), rule('allow: {classes: [A]}'), ['class-not-allowed']],
    ['all kept', from(), rule('allow: {tools: [krita, optipng], regions: [DE], methods: [human], classes: [A]}'), []],
    [
      'a generator generates',
      from({ tool: 'comfyui', method: 'human' }),
      'extends: [human-only]',
      ['method-not-allowed'],
    ],
  ]);
});

describe('where and how hard a rule applies', () => {
  const never = (fields) => rule(`require: "false", ${fields}`);
  table([
    ['on its paths', [drawn], never('paths: ["*.png"]'), ['mine']],
    ['not on others', [drawn], never('paths: [avatars]'), []],
    ['not on exceptions', [drawn], never('except: [a.png]'), []],
    ['at its stage', [drawn], never('stages: [release]'), ['mine'], { stage: 'release' }],
    ['not at the other', [drawn], never('stages: [release]'), []],
    ['as a warning', [drawn], never('severity: warning'), ['mine?']],
    ['warnOnly', [], rule('warnOnly: [unattested]'), ['unattested?']],
    [
      'not once it is replaced',
      [made('a.png', { tool: 'comfyui' })],
      'extends: [human-only]\nrules: [{id: human-only}]',
      [],
    ],
    ['warn mode', [], 'mode: warn', ['unattested?']],
    ['warn mode keeps a quarantine', [drawn, decided('quarantine', 'a.png', 'lead-1')], 'mode: warn', ['quarantined']],
    ['a condition that throws', [drawn], `mode: warn\n${rule('require: "asset.tools[5] == \'x\'"')}`, ['rule-error']],
  ]);
});

describe('markers and inspection', () => {
  const stripped = { name: 'b.png', sha256: sha256('b.png'), markers: [{ generator: 'G', evidence: 'e' }] };
  const demand = rule('inspected: true');
  table([
    ['an undeclared marker', [drawn], '', ['ai-marker'], marked('strong')],
    ['a weak one', [drawn], '', ['possible-ai-marker?'], marked('weak')],
    ['a declared one', [made('a.png', { method: 'ai-assisted' })], '', [], marked('strong')],
    ['one in an input', [made('c.png', { from: [stripped] }), converted('a.png', 'c.png')], '', ['ai-marker']],
    ['absent content', [drawn], '', ['not-inspected?'], { inspection: undefined }],
    ['absent content, by policy', [drawn], demand, ['not-inspected'], { inspection: undefined }],
    ['damage', [drawn], '', ['inspection-refused?'], inspectedAs({ refused: 'cut' })],
    ['damage, by policy', [drawn], demand, ['inspection-refused'], inspectedAs({ refused: 'cut' })],
    ['a bomb', [drawn], '', ['inspection-refused'], inspectedAs({ refused: 'big', pastLimit: true })],
    ['broken credentials', [drawn], '', ['c2pa-invalid?'], inspectedAs({ c2pa: 'invalid' })],
    [
      'untrusted ones, by policy',
      [drawn],
      demand,
      ['c2pa-invalid'],
      inspectedAs({ c2pa: 'valid', c2paTrusted: false }),
    ],
  ]);
});

describe('approvals', () => {
  const by = (who, fields, name = 'a.png') => decided('approve', name, who, fields);
  const [one, two, store] = [rule('approvals: 1'), rule('approvals: 2'), rule('approvals: 1, use: store')];
  const missing = ['approval-required'];
  table([
    ['enough', [drawn, by('lead-1'), by('lead-2')], two, []],
    ['one approver counts once', [drawn, by('lead-1'), by('lead-1', { reason: 'again' })], two, missing],
    ['the wrong role', [drawn, by('admin-1')], one, missing],
    ['the author', [made('a.png', { by: 'lead-1' }), by('lead-1')], one, missing],
    ["an input's author", [made('b.png', { by: 'lead-1' }), converted('a.png', 'b.png'), by('lead-1')], one, missing],
    ['outside the scope', [drawn, by('scoped-1')], one, missing],
    ['of an input', [made('b.png'), converted('a.png', 'b.png'), by('lead-1', {}, 'b.png')], one, missing],
    ['for the use', [drawn, by('lead-1', { uses: ['npc', 'store'] })], store, []],
    ['for another use', [drawn, by('lead-1', { uses: ['npc'] })], store, missing],
    ['for no stated use', [drawn, by('lead-1')], store, missing],
    ['retracted', [drawn, by('lead-1'), retracted(by('lead-1'), 'admin-1')], one, missing],
  ]);
});

describe('waivers', () => {
  const waiver = (fields, by = 'admin-1') =>
    decided('waive', 'a.png', by, { code: 'mine', until: '2030-07-01', ...fields });
  const never = rule('require: "false"');
  const quarantine = decided('quarantine', 'a.png', 'lead-1');
  table([
    ['leave a warning', [drawn, waiver()], never, ['mine?']],
    ['warn on their last day', [drawn, waiver()], never, ['expiring?', 'mine?'], { today: '2030-07-01' }],
    ['lapse the day after', [drawn, waiver()], never, ['mine'], { today: '2030-07-02' }],
    ['are renewed', [drawn, waiver(), waiver({ until: '2030-08-01' })], never, ['mine?'], { today: '2030-07-02' }],
    ['cover one code', [drawn, waiver({ code: 'unattested' })], never, ['mine']],
    ['keep to the cap', [drawn, waiver()], `${never}\nwaivers: {maxDays: 29}`, ['mine']],
    ['do not ripen into it', [drawn, waiver({ until: '2031-01-01' })], never, ['mine'], { today: '2030-12-01' }],
    ['cannot be postdated', [drawn, waiver({ time: '2031-01-01T00:00:00Z', until: '2031-01-02' })], never, ['mine']],
    ['take an admin', [drawn, waiver({}, 'lead-1')], never, ['mine']],
    ['who is not the author', [made('a.png', { by: 'admin-1' }), waiver()], never, ['mine']],
    ['never excuse a firm code', [drawn, quarantine, waiver({ code: 'quarantined' })], '', ['quarantined']],
  ]);
});

describe('quarantine and retraction', () => {
  const chain = [made('c.png', { by: 'admin-1' }), converted('b.png', 'c.png'), made('a.png', { from: ['b.png'] })];
  const held = decided('quarantine', 'c.png', 'lead-1');
  const again = decided('quarantine', 'c.png', 'lead-2');
  const lift = (by) => decided('lift', 'c.png', by, { quarantines: [held.id] });
  const generated = made('a.png', { tool: 'comfyui' });
  table([
    ['reaches every descendant', [...chain, held], '', ['quarantined']],
    ['whichever record they are signed with again', [...chain, drawn, held], '', ['quarantined']],
    ['takes a role', [...chain, decided('quarantine', 'c.png', 'artist-2')], '', []],
    ['is lifted by an admin', [...chain, held, lift('admin-2')], '', []],
    ['who is not the author', [...chain, held, lift('admin-1')], '', ['quarantined']],
    ['not by an approver', [...chain, held, lift('lead-2')], '', ['quarantined']],
    ['a lift ends only those that it names', [...chain, held, lift('admin-2'), again], '', ['quarantined']],
    ['an AI declaration wins', [drawn, generated], 'extends: [human-only]', ['method-not-allowed']],
    ['until it is retracted', [drawn, generated, retracted(generated, 'admin-2')], 'extends: [human-only]', []],
  ]);
});

describe('rights', () => {
  const bought = (fields) => [made('b.png', { source: 'a shop', ...fields }), converted('a.png', 'b.png')];
  const free = rule('allow: {licenses: [CC0-1.0, MIT]}');
  const term = { license: 'MIT', licenseExpires: '2030-07-01' };
  table([
    ['own work needs no licence', [drawn], free, []],
    ['either of two', bought({ license: 'GPL-3.0-only OR MIT' }), free, []],
    ['both of two', bought({ license: 'GPL-3.0-only AND MIT' }), free, ['license-not-allowed']],
    ['a source with no licence', bought(), free, ['license-not-allowed']],
    ['from a REUSE file', [adopted('a.png')], free, ['license-not-allowed'], { license: 'GPL-3.0-only' }],
    ['a record outranks it', [made('a.png', { license: 'MIT' })], free, [], { license: 'GPL-3.0-only' }],
    [
      'but not one from outside its scope',
      [adopted('a.png'), made('a.png', { by: 'scoped-1', license: 'MIT' })],
      free,
      ['license-not-allowed'],
      { license: 'GPL-3.0-only' },
    ],
    ['an unreadable one', [drawn], '', ['license-unreadable?'], { licenseProblem: 'a cause.' }],
    ['a term in force', bought(term), '', []],
    ['on its last day', bought(term), '', ['expiring?'], { today: '2030-07-01' }],
    ['the day after', bought(term), '', ['license-expired'], { today: '2030-07-02' }],
    ['an intended use', bought({ license: 'MIT', uses: ['npc'] }), rule('use: npc'), []],
    ['another use', bought({ license: 'MIT', uses: ['npc'] }), rule('use: store'), ['use-not-allowed']],
  ]);
});

describe('consent', () => {
  const voice = (by) => [made('b.png', { by, consents: ['v'] }), converted('a.png', 'b.png')];
  const grant = (fields, by = 'lead-2') =>
    decided('consent', 'form', by, { consent: 'v', performer: 'p', scopes: ['game'], ...fields });
  const withdrawal = decided('withdraw', 'form', 'lead-2', { consent: 'v' });
  const withdrawn = [...voice('admin-1'), grant(), withdrawal];
  table([
    ['granted', [...voice(), grant()], rule('use: game'), []],
    ['never granted', [...voice(), grant({ consent: 'w' })], '', ['consent-missing']],
    ['granted by the author', [...voice('lead-1'), grant({}, 'lead-1')], '', ['consent-missing']],
    ['for another use', [...voice(), grant()], rule('use: trailer'), ['consent-missing']],
    ['soon to run out', [...voice(), grant({ until: '2030-06-01' })], '', ['expiring?']],
    ['run out', [...voice(), grant({ until: '2030-05-31' })], '', ['consent-expired']],
    ['renewed', [...voice(), grant({ until: '2030-05-31' }), grant()], '', []],
    ['withdrawn, even in warn mode', withdrawn, 'mode: warn', ['consent-withdrawn']],
    ['a new grant does not undo that', [...withdrawn, grant({ until: '2040-01-01' })], '', ['consent-withdrawn']],
    ['a mistaken withdrawal is retracted', [...withdrawn, retracted(withdrawal, 'admin-2')], '', []],
    ['but not by the author', [...withdrawn, retracted(withdrawal, 'admin-1')], '', ['consent-withdrawn']],
  ]);

  test('a use that it does not cover is laid to the rule that names the use', async () => {
    const { findings } = await judge([...voice(), grant()], rule('use: trailer, severity: warning'));
    expect(findings).toMatchObject([{ code: 'consent-missing', rule: 'mine', severity: 'warning' }]);
  });
});
