import { chromium } from 'playwright-core';
import { findProgram } from '../support/needs.js';

const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export function launchChromium() {
  return chromium.launch({ executablePath: findProgram('chromium'), args: OFFLINE });
}
