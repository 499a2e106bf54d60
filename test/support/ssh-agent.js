import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { scratch } from './needs.js';

const SOFTHSM = ['/usr/lib/softhsm/libsofthsm2.so', '/opt/homebrew/lib/softhsm/libsofthsm2.so'].find(existsSync);
const PIN = '1234';

/** A new OpenSSH key, FILE and FILE.pub. `type` is ed25519, ecdsa or rsa, and `flags` go to `ssh-keygen`. */
export function sshKey({ type = 'ed25519', passphrase = '', flags = [] } = {}) {
  const file = join(scratch(), `id_${type}`);
  const quick = ['-a', '1', ...(type === 'rsa' ? ['-b', '1024'] : [])];
  execFileSync('ssh-keygen', ['-q', '-t', type, ...quick, '-N', passphrase, '-C', 'artist-1', '-f', file, ...flags]);
  return file;
}

/**
 * A real ssh-agent of the running test's own. Start the test with `needs(context, 'posix', 'ssh-agent')`.
 * Gives the `env` that leads to it, `add(file, passphrase)`, `sshAdd(args)` and `stop()`. `addToken(context)` loads
 * a P-256 key that lives in SoftHSM and returns its .pub file.
 */
export async function startAgent() {
  const folder = scratch();
  const env = { SSH_AUTH_SOCK: join(folder, 'agent') };
  const askpass = join(folder, 'askpass');
  writeFileSync(askpass, '#!/bin/sh\nprintf "%s\\n" "$ANSWER"\n', { mode: 0o700 });
  const own = { ...env, PATH: process.env.PATH, HOME: folder, SOFTHSM2_CONF: join(folder, 'softhsm.conf') };
  const agent = spawn('ssh-agent', ['-D', '-a', env.SSH_AUTH_SOCK], {
    env: own,
    stdio: ['ignore', 'ignore', 'ignore'],
  });
  const ended = once(agent, 'exit');
  const stop = async () => {
    agent.kill();
    await ended;
  };
  onTestFinished(stop);

  const run = (program, args, ANSWER = '') =>
    execFileSync(program, args, {
      env: { ...own, SSH_ASKPASS: askpass, SSH_ASKPASS_REQUIRE: 'force', ANSWER },
      encoding: 'utf8',
      stdio: 'pipe',
    });
  const sshAdd = (args, answer) => run('ssh-add', args, answer);
  await vi.waitFor(() => sshAdd(['-D']), { timeout: 30_000, interval: 10 });

  const addToken = (context) => {
    if (!SOFTHSM) context.skip('needs softhsm2');
    mkdirSync(join(folder, 'tokens'));
    writeFileSync(own.SOFTHSM2_CONF, `directories.tokendir = ${join(folder, 'tokens')}\n`);
    run('softhsm2-util', ['--init-token', '--free', '--label', 'token', '--pin', PIN, '--so-pin', PIN]);
    const generate = ['--keypairgen', '--key-type', 'EC:prime256v1', '--id', '01', '--label', 'on-token'];
    run('pkcs11-tool', ['--module', SOFTHSM, '--login', '--pin', PIN, ...generate]);
    sshAdd(['-s', SOFTHSM], PIN);
    const file = join(folder, 'token.pub');
    writeFileSync(file, run('ssh-keygen', ['-D', SOFTHSM]));
    return file;
  };
  return { env, stop, sshAdd, addToken, add: (file, passphrase) => sshAdd([file], passphrase) };
}
