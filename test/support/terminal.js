import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { scratch } from './needs.js';
import { CLI, NODE } from './studio.js';

const PATIENCE = { timeout: 90_000, interval: 50 };

/** Runs madeby in a real terminal, on a tmux server of the test's own. Start the test with `needs(context, 'tmux')`. */
export function inTerminal(studio, ...args) {
  const folder = scratch();
  const [socket, log, status] = ['socket', 'log', 'status'].map((name) => join(folder, name));
  const tmux = (...words) =>
    execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', socket, ...words], { env: studio.env, encoding: 'utf8' });
  const script = `read go; "$@"; code=$?; echo "[ended]"; echo $code > ${status}; read done`;
  tmux('new-session', '-d', '-x', '120', '-y', '100', '-c', studio.dir, 'sh', '-c', script, 'sh', NODE, CLI, ...args);
  onTestFinished(() => tmux('kill-server'));
  tmux('pipe-pane', `cat > ${log}`);
  tmux('send-keys', 'Enter');
  const screen = () => tmux('capture-pane', '-p', '-J');
  return {
    screen,
    /** Waits for the text to be on the screen, then presses the keys. */
    async on(text, ...keys) {
      await vi.waitFor(() => expect(screen()).toContain(text), PATIENCE);
      for (const key of keys) tmux('send-keys', key);
    },
    /** The exit status, and every byte that was written, escapes included. */
    async ended() {
      const written = () => [log, status].map((file) => (existsSync(file) ? readFileSync(file, 'utf8') : ''));
      await vi.waitFor(() => expect(written().join('')).toMatch(/\[ended\]\s+\d+\n$/), PATIENCE);
      return { raw: written()[0], status: Number(written()[1]) };
    },
  };
}
