#!/usr/bin/env node
import { runCompiled } from './compiled.js';

/** What an artist waits for many times a day. Compiling these would take longer than running them. */
const DESK_COMMANDS = ['check', 'export', 'sign'];

const [command = '', ...rest] = process.argv.slice(2);
// Where a verdict guards a merge or a release, no code comes from outside the installation.
const atTheDesk = DESK_COMMANDS.includes(command) && !process.env.CI && !rest.includes('--no-cache');

runCompiled(atTheDesk ? command : undefined);
