// npm's `prepare` step: builds the package, with its type declarations.
import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = realpathSync(fileURLToPath(new URL('..', import.meta.url)));
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });
const { npm_execpath: npm, npm_config_global_prefix: prefix = '', _PACOTE_NO_PREPARE_: fromGit } = process.env;

// For `npm install -g GIT_URL`, npm means to install the build tools in its temporary clone, but passes -g on to that
// step. So the tools are missing, and the clone is linked into the global folder. The link goes first: the real install
// is unpacking through it at this moment, and would be deleted with the clone.
const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/madeby');
if (fromGit && existsSync(installed) && lstatSync(installed).isSymbolicLink() && realpathSync(installed) === root) {
  unlinkSync(installed);
  mkdirSync(installed, { recursive: true });
}
if (!existsSync(join(root, 'node_modules/esbuild'))) {
  node(npm, 'ci', '--global=false', '--prefix', root, '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
}

node('scripts/build.js', '--types');
