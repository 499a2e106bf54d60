// Bundles the command, the library and the Action into dist/, which then needs no node_modules.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { compiledValidators } from './validators.js';

const require = createRequire(import.meta.url);
const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

const entryPoints = Object.fromEntries(
  Object.entries({
    madeby: 'src/cli/main.ts',
    worker: 'src/gate/scan-worker.ts',
    index: 'src/index.ts',
    action: 'src/action/main.ts',
  }).filter(([, file]) => existsSync(join(root, file))),
);

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
await build({
  absWorkingDir: root,
  entryPoints,
  outdir: dist,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  plugins: [compiledValidators],
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
  logLevel: 'warning',
});
// The report's script and style, which `madeby report` copies into each page.
await build({
  absWorkingDir: root,
  entryPoints: ['src/report/site/page/main.ts', 'src/report/site/page/style.css'],
  outdir: join(dist, 'page'),
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  logLevel: 'warning',
});
copyFileSync(require.resolve('@contentauth/c2pa-wasm/c2pa.wasm'), join(dist, 'c2pa.wasm'));

if (process.argv.includes('--types')) {
  const tsc = join(dirname(require.resolve('typescript/package.json')), 'bin/tsc');
  const flags = ['--declaration', '--emitDeclarationOnly', '--outDir', join(dist, 'types')];
  execFileSync(process.execPath, [tsc, ...flags], { cwd: root, stdio: 'inherit' });
}
