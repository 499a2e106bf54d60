import { spawn } from 'node:child_process';
import { GIT_FLAGS, gitFailure, type Repository } from './git.js';

export interface GitObject {
  size: number;
  /** The content, in pieces. Whatever is not taken is skipped. */
  chunks: AsyncIterable<Buffer>;
}

/** Streams objects in the order asked for, through one `git cat-file`. No filter or hook of the repository runs. */
export async function* readObjects(repository: Repository, oids: string[]): AsyncGenerator<GitObject> {
  if (oids.length === 0) return;
  const child = spawn('git', [...GIT_FLAGS, 'cat-file', '--batch', '--buffer'], { cwd: repository.root });
  let complaint = '';
  child.stderr.on('data', (data) => {
    complaint += data;
  });
  const closed = new Promise((resolve) => child.on('close', resolve).on('error', resolve));
  // When git dies early, its output ends, and that is where the failure is reported.
  child.stdin.on('error', () => {}).end(`${oids.join('\n')}\n`);

  const output: AsyncIterator<Buffer> = child.stdout[Symbol.asyncIterator]();
  let pending: Buffer = Buffer.alloc(0);
  let left = 0;
  async function more(): Promise<Buffer> {
    const next = await output.next();
    if (!next.done) return next.value;
    await closed;
    throw gitFailure('cat-file', complaint);
  }
  async function line(): Promise<string> {
    while (!pending.includes(10)) pending = Buffer.concat([pending, await more()]);
    const end = pending.indexOf(10);
    const text = pending.toString('latin1', 0, end);
    pending = pending.subarray(end + 1);
    return text;
  }
  async function take(): Promise<Buffer> {
    if (pending.length === 0) pending = await more();
    const chunk = pending.subarray(0, left);
    pending = pending.subarray(chunk.length);
    left -= chunk.length;
    return chunk;
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    while (left > 0) yield await take();
  }

  try {
    for (const oid of oids) {
      const [found, type, size] = (await line()).split(' ');
      if (found !== oid || type !== 'blob') throw gitFailure('cat-file', `the object ${oid} is missing. ${complaint}`);
      left = Number(size);
      yield { size: left, chunks: chunks() };
      while (left > 0) await take();
      await line();
    }
  } finally {
    child.stdout.destroy();
    child.kill();
  }
}

export async function collect({ chunks }: GitObject): Promise<Buffer> {
  const pieces: Buffer[] = [];
  for await (const chunk of chunks) pieces.push(chunk);
  return pieces.length === 1 ? (pieces[0] as Buffer) : Buffer.concat(pieces);
}
