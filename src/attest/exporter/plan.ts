import { resolve } from 'node:path';
import { MadebyError } from '../../errors.js';
import { launch } from './launch.js';
import { findProgram, programName } from './program.js';
import type { Environment, RecipeSpec } from './recipe.js';
import { outwaitClock, statIfPresent, survey, writtenSince } from './targets.js';

export type { RecipeSpec } from './recipe.js';

export interface ExportTool {
  id: string;
  commands: string[];
  recipe?: RecipeSpec;
}

export interface ExportRequest {
  command: string[];
  cwd: string;
  env: Environment;
  /** Files or folders, which need not exist yet. */
  outputs: string[];
  inputs: string[];
  tool?: string;
  tools: ExportTool[];
  /** Holds tool versions and the claims of running exports. */
  cacheDir?: string;
  /** The call came through a shim, so it may well not be an export. */
  shim?: boolean;
}

export interface ExportResult {
  status: number;
  /** Empty after a failure, and when a tool that works in place found nothing to do. */
  written: string[];
  /** Inputs that only running revealed, such as a scene's linked textures. */
  lateInputs: string[];
  version?: string;
}

export interface ExportPlan {
  tool: string;
  /** To be hashed before `run`, because some tools work in place. */
  inputs: string[];
  transforms: string[];
  /** Made from nothing: a generator of the tool's own, and no input. */
  synthetic: boolean;
  /** A shimmed call that exports nothing. */
  passThrough: boolean;
  run(): Promise<ExportResult>;
}

export async function planExport(request: ExportRequest): Promise<ExportPlan> {
  const { cwd, env, tools } = request;
  const [command = '', ...args] = request.command;
  const name = programName(command);
  const tool = request.tool ?? tools.find(({ commands }) => commands.map(programName).includes(name))?.id;
  if (!tool) throw new MadebyError('usage', `No registered tool has the command ${name}.`, { fix: 'Add --tool ID.' });
  const targets = request.outputs.map((path) => ({ path: resolve(cwd, path) }));
  if (targets.length === 0)
    throw new MadebyError('usage', `What ${name} writes is not known.`, { fix: 'Add --out PATH.' });
  const program = findProgram(command, cwd, env);
  return {
    tool,
    inputs: request.inputs.map((path) => resolve(cwd, path)),
    transforms: [],
    synthetic: false,
    passThrough: false,
    async run() {
      const before = survey(targets);
      await outwaitClock(before);
      const status = await launch(program, args, cwd, env);
      if (status !== 0) return { status, written: [], lateInputs: [] };
      const written = writtenSince(before, targets);
      if (written.length === 0 || written.some((file) => statIfPresent(file)?.size === 0n)) {
        throw new MadebyError('blocked', `${name} exited 0 but wrote nothing, or an empty file.`, {
          fix: 'Check --out.',
        });
      }
      return { status, written, lateInputs: [] };
    },
  };
}
