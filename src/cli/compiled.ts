// Runs the command from one script, whose compiled code V8 can keep between runs. Node 20 has no such cache for modules.

// An `import` of a built-in module loads all its lazy parts too.
const fs = process.getBuiltinModule('node:fs');
const { createHash } = process.getBuiltinModule('node:crypto');
const { createRequire } = process.getBuiltinModule('node:module');
const { dirname, isAbsolute, join } = process.getBuiltinModule('node:path');
const { Script } = process.getBuiltinModule('node:vm');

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
    const { uid, mode } = fs.statSync(file);
    if (process.geteuid && (uid !== process.geteuid() || (mode & 0o022) !== 0)) return undefined;
    const bytes = fs.readFileSync(file);
    const code = bytes.subarray(SUM_BYTES);
    return sumOf(code, source).equals(bytes.subarray(0, SUM_BYTES)) ? code : undefined;
  } catch {
    return undefined;
  }
}

/** A torn write fails the sum, so it needs no more care than this. */
function remember(file: string, source: string, compile: () => Buffer): void {
  try {
    fs.mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    fs.rmSync(file, { force: true });
    const code = compile();
    fs.writeFileSync(file, Buffer.concat([sumOf(code, source), code]), { flag: 'wx', mode: 0o600 });
  } catch {
    // The next start only takes longer.
  }
}

export function runCompiled(command: string): void {
  const filename = join(import.meta.dirname, 'desk.js');
  const source = fs.readFileSync(filename, 'latin1');
  const file = cacheFile(command);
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
