#!/usr/bin/env node
import { runCompiled } from './compiled.js';
import { DESK_COMMANDS } from './desk-commands.js';

const [command = '', ...rest] = process.argv.slice(2);
// Where a verdict guards a merge or a release, no code comes from outside the installation.
const atTheDesk = DESK_COMMANDS.includes(command) && !process.env.CI && !rest.includes('--no-cache');

if (atTheDesk) runCompiled(command);
else await import('./main.js');
