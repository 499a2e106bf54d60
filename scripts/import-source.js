import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Runs a module that imports TypeScript from `src/`, and returns its exports. */
export async function importSource(contents) {
  // One level below the root, as `src/` and `dist/` are, so that the package's own files are found.
  const outfile = join(root, '.build', `${randomUUID()}.mjs`);
  const banner = { js: "import{createRequire as __r}from'node:module';const require=__r(import.meta.url);" };
  await build({
    stdin: { contents, resolveDir: root },
    outfile,
    banner,
    bundle: true,
    format: 'esm',
    platform: 'node',
    logLevel: 'warning',
  });
  try {
    return await import(pathToFileURL(outfile));
  } finally {
    rmSync(outfile);
  }
}
