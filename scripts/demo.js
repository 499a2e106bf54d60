// Walks a scratch studio from set-up to deploy with the real command, and fails if a step ends otherwise than it says.
// `npm run demo -- --keep DIR` leaves the studio's repository in DIR.
import { spawnSync } from 'node:child_process';
import {
  appendFileSync,
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { SPRITES } from './demo/sprites.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const { keep } = parseArgs({ options: { keep: { type: 'string' } } }).values;
const kept = keep && resolve(process.env.INIT_CWD ?? '.', keep);
if (kept && existsSync(kept) && readdirSync(kept).length > 0) {
  console.error(`${keep} is not empty. Name a new folder.`);
  process.exit(2);
}
const scratch = mkdtempSync(join(tmpdir(), 'madeby-demo-'));
const cwd = join(scratch, 'studio');
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
mkdirSync(join(cwd, 'sources'), { recursive: true });

// The demo has its own keys and git settings, and touches none of the user's.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(MADEBY_|GIT_|GITHUB_)/.test(name)));
Object.assign(env, { GIT_CONFIG_GLOBAL: join(scratch, 'gitconfig'), GIT_CONFIG_NOSYSTEM: '1' });
writeFileSync(env.GIT_CONFIG_GLOBAL, '[user]\nname = demo\nemail = demo@example.com\n');

function run(program, args, { status = 0, stdio = 'pipe', key = '' } = {}) {
  const result = spawnSync(program, args, { cwd, stdio, env: { ...env, MADEBY_KEY: key } });
  if (result.status === status) return;
  console.error(
    `\nThe demo expected exit status ${status} from: ${args.join(' ')}\n${result.error ?? result.stderr ?? ''}`,
  );
  process.exit(1);
}

function madeby(who, line, { status = 0, quiet = false } = {}) {
  if (!quiet) console.log(`\n${who}$ madeby ${line}`);
  const args = line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
  run(process.execPath, [here('../dist/madeby.cjs'), ...args], {
    status,
    stdio: quiet ? 'pipe' : 'inherit',
    key: join(scratch, `${who}.key`),
  });
}

let steps = 0;
const step = (title) => console.log(`\n\n== ${++steps}. ${title}`);
const git = (line) => run('git', line.split(' '));
const draw = (name, file) => run(process.execPath, ['draw.mjs', `sources/${name}.txt`, file]);
const exporting = (name, file) =>
  `export --tool pixelpad --in sources/${name}.txt --out ${file} -- node draw.mjs sources/${name}.txt ${file}`;
function commit() {
  git('add -A');
  git('commit -m Work');
}

if (!existsSync(here('../dist/madeby.cjs'))) run(process.execPath, [here('build.js')]);
git('init -b main');
copyFileSync(here('demo/draw.js'), join(cwd, 'draw.mjs'));
writeFileSync(join(cwd, '.gitignore'), '/build/\n');
for (const [name, grid] of Object.entries(SPRITES))
  writeFileSync(join(cwd, `sources/${name}.txt`), `${grid.replaceAll(' ', '\n')}\n`);
for (const name of ['grass', 'wall']) draw(name, `tiles/${name}.png`);

step('A lead sets the studio up, adopts the old tiles, and registers an artist and a tool');
madeby('lead-1', 'init --id lead-1', { quiet: true });
console.log('\nlead-1$ madeby init --id lead-1');
madeby('lead-1', 'adopt');
madeby('artist-1', 'keygen', { quiet: true });
madeby('lead-1', 'contributor add artist-1 --key ../artist-1.key.pub --role artist');
madeby('lead-1', 'tool add pixelpad --kind authoring --transform export');
commit();

step('A pull request with an unsigned asset is blocked');
git('checkout -b hero');
draw('hero', 'characters/hero.png');
commit();
madeby('ci', 'check --base main', { status: 1 });

step('The same export, wrapped, passes');
madeby('artist-1', exporting('hero', 'characters/hero.png'));
commit();
madeby('ci', 'check --base main');

step('A file that changed after it was signed is blocked');
git('checkout -b tampered');
appendFileSync(join(cwd, 'characters/hero.png'), 'x');
commit();
madeby('ci', 'check --base main', { status: 1 });

step('A stranger who adds themselves to the registry is blocked');
git('checkout -b stranger main');
madeby('stranger', 'keygen', { quiet: true });
const registry = join(cwd, '.provenance/registry.yml');
const key = readFileSync(join(scratch, 'stranger.key.pub'), 'utf8').replace(/-.*-|\s/g, '');
writeFileSync(
  registry,
  readFileSync(registry, 'utf8').replace('contributors:\n', `$&  stranger: {roles: [artist], keys: [key: ${key}]}\n`),
);
draw('slime', 'characters/slime.png');
madeby('stranger', 'sign characters/slime.png --tool pixelpad');
commit();
madeby('ci', 'check --base main', { status: 1 });

step('More art merges, and the lead approves the hero');
git('checkout -B main hero');
for (const file of ['characters/slime', 'items/coin', 'items/heart', 'items/sword']) {
  madeby('artist-1', exporting(file.split('/')[1], `${file}.png`), { quiet: true });
}
draw('tree', 'tiles/tree.png');
madeby(
  'artist-1',
  'sign tiles/tree.png --tool third-party --method human --license CC0-1.0 --source https://example.com/trees',
);
madeby('lead-1', 'approve characters/hero.png');
commit();
madeby('ci', 'why characters/hero.png');

step('A release is attested, and it deploys');
for (const folder of ['characters', 'items', 'tiles'])
  cpSync(join(cwd, folder), join(cwd, 'build/game', folder), { recursive: true });
madeby('lead-1', 'release build/game --version 1.0.0 --out build/release');
madeby('deploy', 'verify build/game --release build/release --trust .provenance');

step('A build with a file that the release does not list is refused');
draw('slime', 'build/game/characters/boss.png');
madeby('deploy', 'verify build/game --release build/release --trust .provenance', { status: 1 });
rmSync(join(cwd, 'build/game/characters/boss.png'));

if (kept) cpSync(cwd, kept, { recursive: true });
console.log(`\nEvery step ended as it should.${kept ? ` The studio is in ${keep}.` : ''}`);
