// Times a report's page in Chromium: node test/report/measure-page.js DIR
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from './browser.js';

const RUNS = 5;

/** Runs in the page. Each time includes the layout that follows the action. */
function timeActions() {
  const time = (action) => {
    const start = performance.now();
    action();
    document.body.getBoundingClientRect();
    return performance.now() - start;
  };
  const search = document.querySelector('[type=search]');
  return {
    search: time(() => Object.assign(search, { value: 'e 9' }).dispatchEvent(new Event('input'))),
    filter: time(() => document.querySelector('.share').click()),
    asset: time(() => document.querySelector('.asset').click()),
  };
}

const browser = await launchChromium();
const runs = [];
for (let run = 0; run < RUNS; run++) {
  const page = await browser.newPage();
  await page.goto(pathToFileURL(resolve(process.argv[2] ?? '.', 'index.html')).href);
  const open = await page.waitForFunction(() => document.querySelector('.asset') && performance.now());
  runs.push({ open: await open.jsonValue(), ...(await page.evaluate(timeActions)) });
  await page.close();
}
await browser.close();
for (const name of Object.keys(runs[0])) {
  const median = runs.map((times) => times[name]).sort((a, b) => a - b)[Math.floor(RUNS / 2)];
  console.log(`${name}: ${Math.round(median)} ms`);
}
