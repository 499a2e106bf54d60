import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { pipeline, shippingStudio } from '../release/shipping.js';
import { day, png, Studio, sha256 } from '../support/studio.js';

const REGISTRY = '.provenance/registry.yml';
const POLICY = '.provenance/policy.yml';

const gitWith = (studio, input, ...args) =>
  execFileSync('git', args, { cwd: studio.dir, env: studio.baseEnv, input }).toString().trim();

/** A commit on main whose root tree has one more entry after its last, which no git command would write. */
function withTrailingEntry(studio, mode, name, oid) {
  const tree = execFileSync('git', ['cat-file', 'tree', 'main^{tree}'], { cwd: studio.dir, env: studio.baseEnv });
  const longer = Buffer.concat([tree, Buffer.from(`${mode} ${name}\0`), Buffer.from(oid, 'hex')]);
  const written = gitWith(studio, longer, 'hash-object', '-t', 'tree', '-w', '--literally', '--stdin');
  return studio.git('commit-tree', written, '-p', 'main', '-m', 'Work');
}

test('a second admin who seals one small edit does not endorse the edits before it', () => {
  const studio = new Studio({ contributors: { 'admin-2': 'admin' } });
  studio.edit(REGISTRY, 'adminThreshold: 1', 'adminThreshold: 2');
  studio.ok('seal');
  studio.commit();
  studio.branch().policy('mode: warn');
  studio.commit();
  studio.as('admin-2').enrol('artist-1');
  studio.ok('seal');
  expect(studio.pullRequest().codes).toEqual(['unsealed-trust-change']);
  studio.as('admin-2').ok('seal');
  expect(studio.pullRequest().ok).toBe(true);
});

test('a branch cut before a file became a trust file can neither delete nor edit it', () => {
  const studio = new Studio();
  studio.write('ci/deploy.sh', 'madeby verify\n');
  studio.write('ci/release.sh', 'madeby release\n');
  const before = studio.commit();
  studio.append(REGISTRY, 'trustFiles: [ci]\n');
  studio.ok('seal');
  studio.commit();
  studio.branch('work', before).remove('ci/deploy.sh');
  studio.append('ci/release.sh', 'true\n');
  const { errors, findings } = studio.pullRequest();
  expect(errors).toEqual(['unsealed-trust-change ci/deploy.sh', 'unsealed-trust-change ci/release.sh']);
  expect(findings[1].fix).toContain('Merge the base');
});

test('a tree that lists .provenance twice cannot bring in a policy or a record unseen', () => {
  const studio = new Studio();
  studio.write('readme.txt', 'hello');
  studio.commit();
  studio.branch().edit(POLICY, 'mode: enforce', 'mode: warn');
  const record = studio.as('stranger').forge('asset', ['readme.txt']);
  studio.commit();
  const head = withTrailingEntry(studio, '40000', '.provenance', studio.git('rev-parse', 'work:.provenance'));
  const { errors } = studio.check('--base', 'main', '--head', head);
  expect(errors).toContain(`unsealed-trust-change ${POLICY}`);
  expect(errors.some((line) => line.endsWith(record))).toBe(true);
});

test('a padded or irregular LFS pointer hides nothing, and cannot be signed in place of its content', () => {
  const studio = new Studio().branch();
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${sha256(png('a'))}\nsize 90\n`;
  const paths = [
    studio.write('large.dat', pointer + ' '.repeat(9 * 2 ** 20)),
    studio.write('padded.dat', pointer + ' '.repeat(2000)),
    studio.write('signed.png', `\n${pointer}`),
    studio.write('spaced.dat', `\u0085${pointer}`),
  ];
  studio.forge('asset', ['signed.png']);
  const refused = ({ errors }) => errors.filter((line) => line.startsWith('lfs-pointer'));
  expect(refused(studio.check())).toEqual(paths.map((path) => `lfs-pointer ${path}`));
  expect(refused(studio.pullRequest())).toEqual(paths.map((path) => `lfs-pointer ${path}`));
});

test('a waiver cannot be dated ahead to outlast the cap', () => {
  const studio = new Studio().branch();
  const subject = { name: 'a.png', digest: { sha256: sha256(png('a.png')) } };
  const waive = (from) =>
    studio.forge('decision', [subject], {
      action: 'waive',
      code: 'unattested',
      reason: 'later',
      time: `${day(from)}T00:00:00Z`,
      until: day(from + 5),
    });
  waive(0);
  const ahead = waive(400);
  expect(studio.pullRequest().errors).toEqual([`malformed-record ${ahead}`]);
});

test('an admin cannot lift the quarantine of the working file behind their own export', () => {
  const studio = new Studio({ contributors: { 'admin-2': 'admin' } });
  studio.draw('a.png', '--in', studio.write('a.kra'));
  const quarantine = studio.as('admin-2').forge('decision', ['a.kra'], { action: 'quarantine', reason: 'traced' });
  studio.commit();
  const fields = { action: 'lift', quarantines: [/[0-9a-f]{64}/.exec(quarantine)[0]], reason: 'fine' };
  const lift = studio.branch().forge('decision', ['a.kra'], fields);
  expect(studio.pullRequest().errors).toEqual([`own-work ${lift}`]);
});

test('a record that no release could carry is not admitted', () => {
  const studio = new Studio().branch();
  const padded = (path, extra) => {
    const record = studio.forge('asset', [studio.write(path)]);
    studio.edit(record, /^\{/, `{"extra":${extra},`);
    return `malformed-record ${record}`;
  };
  const expected = [
    padded('deep.png', '['.repeat(50_000) + ']'.repeat(50_000)),
    padded('growing.png', `[${Array(450_000).fill('1e20')}]`),
  ];
  expect(studio.pullRequest().errors.sort()).toEqual(expected.sort());
});

test("a record that taints someone else's merged work says so in its pull request", () => {
  const studio = new Studio({ contributors: { 'vendor-1': ['artist', '--scope', 'vendor/**'] } });
  studio.draw('hero.png');
  studio.draw('poster.png', '--in', 'hero.png');
  studio.commit();
  studio.branch().as('vendor-1').forge('asset', ['hero.png'], { method: 'ai-generated' });
  expect(studio.pullRequest().warnings).toEqual(['method-not-allowed hero.png', 'method-not-allowed poster.png']);
});

test('a revocation that would end a quarantine or a withdrawal says so', () => {
  const studio = new Studio({ contributors: { 'lead-1': 'approver' } });
  const lead = studio.as('lead-1');
  const form = studio.write('form.txt', 'signed');
  const records = [
    lead.forge('decision', [form], { action: 'quarantine', reason: 'copied' }),
    lead.forge('decision', [form], { action: 'withdraw', consent: 'voice-1', reason: 'asked' }),
  ];
  studio.commit();
  studio.branch().ok('contributor', 'revoke', 'lead-1', '--reason', 'key stolen');
  expect(studio.pullRequest().warnings).toEqual(records.sort().map((record) => `revoked-signer ${record}`));
});

test("a release made under a branch's own policy does not deploy, and one under an earlier policy does", async () => {
  const studio = shippingStudio();
  const { release, verify } = pipeline(studio);
  await release('1');
  studio.branch().write(POLICY, 'version: 1\nassets: {exclude: [hidden]}\n');
  studio.write('hidden/unsigned.png');
  studio.commit();
  expect(await release('2')).toMatchObject({ ok: true, checked: 1 });
  studio.git('checkout', 'main');
  studio.policy('extends: [human-only]');
  expect((await verify('1')).errors).toEqual([]);
  expect((await verify('2')).errors).toEqual([`unsealed-trust-change ${POLICY}`]);
});
