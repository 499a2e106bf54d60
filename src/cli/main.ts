#!/usr/bin/env node
import { CommanderError } from 'commander';
import { asMadebyError, EXIT, errorCode } from '../errors.js';
import { printError } from './output.js';
import { createProgram } from './program.js';

const args = process.argv.slice(2);

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.passed : EXIT.usage;
    return;
  }
  if (process.env.MADEBY_DEBUG) console.error(error);
  const own = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  printError(asMadebyError(error), own.includes('--json'));
}

// A reader such as `head` may leave early. The verdict stands.
process.stdout.on('error', (error) => {
  if (errorCode(error) !== 'EPIPE') process.exitCode = EXIT.incomplete;
});
process.on('uncaughtException', (error) => {
  fail(error);
  process.exit();
});

try {
  await (await createProgram(args[0])).parseAsync(args, { from: 'user' });
} catch (error) {
  fail(error);
}
