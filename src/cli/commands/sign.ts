import type { Command } from 'commander';
import { sign } from '../../attest/sign.js';
import { MadebyError } from '../../errors.js';
import { type DeclarationFlags, declared, printSigning, withDeclaration } from '../declaration.js';
import { printJson } from '../output.js';
import { session, withExamples } from '../session.js';

export function register(program: Command): void {
  withDeclaration(
    withExamples(
      program.command('sign'),
      'madeby sign art/hero.png --tool krita --in art/hero.kra',
      'madeby sign sfx --tool third-party --method captured --license CC0-1.0 --source https://example.com/pack',
    ),
  )
    .description('sign files, or the assets in folders, as your work')
    .argument('<path...>')
    .option('--wrapped', "for add-ons: the tool's own exporter has just written these files")
    .option('--json', 'print JSON')
    .action(async (paths: string[], flags: DeclarationFlags & { wrapped?: boolean; json?: boolean }) => {
      const { tool } = flags;
      if (tool === undefined) {
        throw new MadebyError('usage', 'Which tool made these files?', {
          fix: 'Add --tool ID. `madeby tool list` shows the ids.',
        });
      }
      const signing = await sign(paths, {
        ...session(),
        ...declared(flags),
        tool,
        origin: flags.wrapped ? 'wrapped' : 'declared',
      });
      if (flags.json) printJson(signing);
      else printSigning(signing, 'Signed');
    });
}
