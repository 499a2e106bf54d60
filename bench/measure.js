import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../dist/madeby.cjs', import.meta.url));
export const madeby = (...args) => [process.execPath, CLI, ...args];

/** Nothing of the caller's but PATH: NODE_EXTRA_CA_CERTS slows every start of Node, and CI turns the cache off. */
export const env = { PATH: process.env.PATH, LANG: 'C.UTF-8', GIT_CONFIG_NOSYSTEM: '1' };

export function run(cwd, [program, ...args], input) {
  const result = spawnSync(program, args, { cwd, env, input, encoding: 'utf8', maxBuffer: Infinity });
  if (result.status === 0) return result;
  const cause = result.error?.message ?? (result.stderr + result.stdout).slice(0, 2000);
  throw new Error(`${program} ${args.join(' ')} failed in ${cwd}:\n${cause}`);
}

function once({ cwd, command, input, expect, after }) {
  const start = performance.now();
  const { stdout, stderr } = run(cwd, ['time', '-f', '\n%U %S %M', ...command], input);
  const wall = (performance.now() - start) / 1000;
  if (expect && !expect(stdout)) throw new Error(`${command.join(' ')} did not do the whole job:\n${stdout}`);
  after?.();
  const [user, system, kibibytes] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { wall, cpu: user + system, megabytes: (kibibytes * 1024) / 1e6 };
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * Runs the jobs in turns, so that a busy moment hits them alike. Gives each one's median seconds, less the cost of
 * starting a process from here, and the peak memory of its largest process.
 */
export function measure(jobs, rounds, { warmUp = true } = {}) {
  const overhead = median(Array.from({ length: 9 }, () => once({ command: ['true'] }).wall));
  const named = Object.entries(jobs).map(([name, job]) => ({ name, job, runs: [] }));
  if (warmUp) for (const { job } of named) once(job);
  for (let round = 0; round < rounds; round++) for (const { job, runs } of named) runs.push(once(job));
  return Object.fromEntries(
    named.map(({ name, runs }) => [
      name,
      {
        wall: median(runs.map(({ wall }) => wall)) - overhead,
        cpu: median(runs.map(({ cpu }) => cpu)),
        megabytes: Math.max(...runs.map(({ megabytes }) => megabytes)),
      },
    ]),
  );
}
