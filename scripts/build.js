// Bundles the command, the library and the Action into dist/, which then needs no node_modules.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { importSource } from './import-source.js';
import { compiledValidators } from './validators.js';

const require = createRequire(import.meta.url);
const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

const forNode = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  plugins: [compiledValidators],
  // Names stay, so that a stack trace can be read.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  logLevel: 'warning',
};

const { DESK_COMMANDS } = await importSource("export * from './src/cli/desk-commands.ts';");
const onlyDeskCommands = {
  name: 'only-desk-commands',
  setup(build) {
    build.onResolve({ filter: /^\.\/commands\// }, ({ path }) =>
      DESK_COMMANDS.includes(basename(path, '.js')) ? undefined : { external: true },
    );
  },
};

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
await build({
  ...forNode,
  entryPoints: {
    main: 'src/cli/main.ts',
    worker: 'src/gate/scan-worker.ts',
    index: 'src/index.ts',
    action: 'src/action/main.ts',
  },
  outdir: dist,
  splitting: true,
  format: 'esm',
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
});
// On its own, so that starting the command reads one small file.
await build({
  ...forNode,
  entryPoints: { madeby: 'src/cli/launch.ts' },
  outdir: dist,
  format: 'esm',
  external: ['./main.js'],
});
// The same command as one function in one script, for src/cli/compiled.ts.
const desk = await build({
  ...forNode,
  entryPoints: ['src/cli/main.ts'],
  write: false,
  format: 'cjs',
  plugins: [compiledValidators, onlyDeskCommands],
  // A fifth of the script, for an optional feature of the HTTP client that nothing calls.
  external: ['iconv-lite'],
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': '__url' },
  legalComments: 'eof',
});
// In ASCII it needs no decoding. esbuild leaves only regular expressions and comments unescaped.
const escaped = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
const script = `(function(require,__url){'use strict';${desk.outputFiles[0].text.replace(/[\u0080-\uffff]/g, escaped)}\n})`;
writeFileSync(join(dist, 'desk.js'), `${script}\n// ${createHash('sha256').update(script).digest('hex')}\n`);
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
