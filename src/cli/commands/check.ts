import { type Command, Option } from 'commander';
import { assess, type GateOptions } from '../../gate/check.js';
import { STAGES } from '../../policy/scales.js';
import { printVerdict } from '../output.js';
import { progressBar } from '../progress.js';
import { withExamples } from '../session.js';

export function register(program: Command): void {
  withExamples(
    program.command('check'),
    'madeby check',
    'madeby check --base origin/main',
    'madeby check --head HEAD --stage release',
  )
    .description('run the gate on the working tree, the staged files, a change or a commit')
    .option('--staged', 'only what is staged')
    .option('--base <ref>', 'the commits since the merge base with this ref, judged by its registry and policy')
    .option('--head <ref>', 'the commit to check; without --base, the whole of it')
    .addOption(new Option('--stage <stage>', 'whose rules apply').choices(STAGES).default('merge'))
    .option('--no-cache', 'read every file afresh')
    .option('--json', 'print JSON')
    .action(async (flags: GateOptions & { json?: boolean }) => {
      printVerdict((await assess({ ...flags, onProgress: progressBar() })).verdict, flags.json);
    });
}
