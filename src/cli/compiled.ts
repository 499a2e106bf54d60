// Runs the command from one script, whose compiled code V8 can keep between runs. Node 20 has no such cache for modules.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join } from 'node:path';
import { Script } from 'node:vm';
import { installedPath } from '../installation.js';

const SUM_BYTES = 32;
/** The script ends with a comment that holds its own digest. */
const SCRIPT_ID_LENGTH = 80;

/** Compiled code runs, so it is kept among the user's own files, and never in a repository. */
function cacheFile(command: string): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const folder = [XDG_CACHE_HOME, LOCALAPPDATA, HOME && join(HOME, '.cache')].find((path) => path && isAbsolute(path));
  return folder && join(folder, 'madeby', `${command}.v8`);
}

/** V8 checks neither that the code is intact nor that it belongs to this script. */
function sumOf(code: Buffer, source: string): Buffer {
  const context = [source.slice(-SCRIPT_ID_LENGTH), process.version, process.arch].join();
  return createHash('sha256').update(context).update(code).digest();
}

function recall(file: string, source: string): Buffer | undefined {
  try {
    const { uid, mode } = statSync(file);
    if (process.geteuid && (uid !== process.geteuid() || (mode & 0o022) !== 0)) return undefined;
    const bytes = readFileSync(file);
    const code = bytes.subarray(SUM_BYTES);
    return sumOf(code, source).equals(bytes.subarray(0, SUM_BYTES)) ? code : undefined;
  } catch {
    return undefined;
  }
}

/** A torn write fails the sum, so it needs no more care than this. */
function remember(file: string, source: string, compile: () => Buffer): void {
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    rmSync(file, { force: true });
    const code = compile();
    writeFileSync(file, Buffer.concat([sumOf(code, source), code]), { flag: 'wx', mode: 0o600 });
  } catch {
    // The next start only takes longer.
  }
}

/** The compiled code is kept under the name `keepAs`. Without one, none is read or written. */
export function runCompiled(keepAs?: string): void {
  const filename = installedPath('dist/command.js');
  const source = readFileSync(filename, 'latin1');
  const file = keepAs && cacheFile(keepAs);
  const cachedData = file ? recall(file, source) : undefined;
  const script = new Script(source, { filename, cachedData });
  if (file && (!cachedData || script.cachedDataRejected)) {
    // By then V8 has compiled the functions that the command really uses, unless it stopped at a mistake or at --help.
    process.once('exit', (status) => {
      if (status <= 1 && !process.argv.includes('--help')) remember(file, source, () => script.createCachedData());
    });
  }
  script.runInThisContext()(createRequire(filename), import.meta.url);
}
