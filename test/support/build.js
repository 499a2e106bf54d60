import { execFileSync } from 'node:child_process';

/** End-to-end tests run the bundle that users run, so it is rebuilt first. */
export default function setup() {
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}
