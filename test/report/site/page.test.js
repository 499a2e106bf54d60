import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { writeSite } from '../../../src/report/site/write-site.js';
import { needs, scratch } from '../../support/needs.js';
import { launchChromium } from '../browser.js';
import { asset, digest, input, inventory, legacy, picture, readerOf, record, unattested } from '../sample.js';

let browser;
afterAll(() => browser?.close());

/** Opens the report from disk. A script error, a policy violation or any request fails the test. */
async function open(context, data, { files = {}, ...options } = {}) {
  needs(context, 'chromium');
  browser ??= await launchChromium();
  const out = scratch();
  await writeSite(data, out, readerOf(files));
  const page = await browser.newPage({ reducedMotion: 'reduce', ...options });
  page.setDefaultTimeout(60_000);
  const url = pathToFileURL(join(out, 'index.html')).href;
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => trouble.push(message.text()));
  page.on('request', (request) => request.url().startsWith(url) || trouble.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(url);
  await page.locator('h1').waitFor();
  return Object.assign(page, { trouble });
}

const names = (page) => page.locator('#assets .asset strong').allTextContents();

async function drop(page, name, content) {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([file.content], file.name));
      return transfer;
    },
    { name, content },
  );
  await page.dispatchEvent('body', 'drop', { dataTransfer });
  await page.locator('.checked .finding').waitFor();
  return page.locator('.checked').innerText();
}

const hero = picture(8, 8, [200, 0, 0, 255]);
const waiver = { until: '2026-03-12', by: 'admin-1', reason: 'Replaced next sprint' };
const studio = inventory(
  [
    asset('art/Héro.png', {
      content: hero,
      records: [0],
      tools: ['krita', 'optipng'],
      approvals: [{ by: 'lead-1', use: 'store' }],
    }),
    asset('art/logo.svg', {
      content: '<svg>\n</svg>\n',
      tools: ['inkscape'],
      findings: [{ code: 'expiring', severity: 'warning', message: 'Its licence runs out.', expires: '2026-03-20' }],
    }),
    asset('art/sky.png', {
      method: 'ai-generated',
      findings: [{ code: 'placeholder', severity: 'warning', message: 'A stand-in.', waiver }],
    }),
    legacy('sound/jump.ogg'),
    unattested('sound/new.ogg'),
  ],
  {
    records: [
      record('packed', { tool: 'optipng', inputs: [input('raw.png', 1)] }),
      record('drawn', { inputs: [input('hero.kra')] }),
    ],
  },
);

test('it opens with the verdict, what needs attention and thumbnails', async (context) => {
  const page = await open(context, studio, { files: { 'art/Héro.png': hero } });
  expect(await page.locator('.verdict h2').innerText()).toBe('1 of 5 assets may not ship');
  expect(await page.locator('.count').allInnerTexts()).toEqual(['3', '1', '2']);
  expect(await page.locator('#attention .item').allInnerTexts()).toEqual([
    expect.stringContaining('sound/new.ogg'),
    expect.stringContaining('Its licence runs out.'),
    expect.stringContaining('1 legacy asset'),
    expect.stringContaining('Waived until 12 Mar 2026 by admin-1: Replaced next sprint'),
  ]);
  expect(await page.locator('.asset img').evaluate((image) => image.naturalWidth)).toBe(8);
});

test('search and filters narrow the list together', async (context) => {
  const page = await open(context, studio);
  await page.getByRole('searchbox').fill('HE\u0301RO optipng');
  expect(await names(page)).toEqual(['Héro.png']);
  await page.getByRole('searchbox').fill(digest('art/sky.png').slice(0, 10));
  expect(await names(page)).toEqual(['sky.png']);
  await page.locator('.share', { hasText: 'sound/' }).click();
  expect(await names(page)).toEqual(['jump.ogg', 'new.ogg']);
  await page.getByRole('combobox', { name: 'Status' }).selectOption('Blocked');
  expect(await names(page)).toEqual(['new.ogg']);
  await page.getByRole('button', { name: 'Clear filters' }).click();
  expect(await names(page)).toHaveLength(5);
});

test('the keyboard alone reaches the four answers and the lineage, and comes back', async (context) => {
  const page = await open(context, studio);
  const focused = () => page.evaluate(() => document.activeElement.querySelector('.asset strong')?.textContent);
  await page.keyboard.type('/art/');
  for (let tabs = 0; tabs < 12 && !(await focused()); tabs++) await page.keyboard.press('Tab');
  await page.keyboard.press('ArrowDown');
  expect(await focused()).toBe('logo.svg');
  await page.keyboard.press('ArrowUp');
  await page.keyboard.press('Enter');
  expect(await page.locator('.reply').allInnerTexts()).toEqual([
    'artist-1',
    'krita, optipng',
    'lead-1 (for store)',
    'Yes',
  ]);
  expect(await page.locator('.lineage strong').allInnerTexts()).toEqual([
    'Héro.png',
    'optipng',
    'raw.png',
    'krita',
    'hero.kra',
  ]);
  const link = page.url();
  await page.keyboard.press('Escape');
  expect(await focused()).toBe('Héro.png');
  await page.goto('about:blank');
  await page.goto(link);
  expect(await page.locator('#sheet-title').innerText()).toBe('Héro.png');
});

test('a dropped file is found by its content', async (context) => {
  const page = await open(context, studio);
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${digest(hero)}\nsize 1\n`;
  expect(await drop(page, 'renamed.ogg', 'sound/jump.ogg')).toMatch(/same content as:\s+jump\.ogg/);
  expect(await drop(page, 'logo.svg', '<svg>\r\n</svg>\r\n')).toMatch(/same content as:\s+logo\.svg/);
  expect(await drop(page, 'pointer.png', pointer)).toMatch(/same content as:\s+Héro\.png/);
  expect(await drop(page, 'work.kra', 'hero.kra')).toMatch(/went into 1 asset:\s+Héro\.png/);
  expect(await drop(page, 'sky.png', 'edited')).toMatch(/Not in this report.*different content:\s+sky\.png/);
  expect(await drop(page, 'other.png', 'other')).toMatch(new RegExp(`${digest('other')}\\s+Not in this report`));
});

test('a large file chosen with the button is hashed in pieces', async (context) => {
  const content = Buffer.alloc(65 * 2 ** 20, 'frame');
  const page = await open(context, inventory([asset('intro.mp4', { content })]));
  const file = join(scratch(), 'copy.mp4');
  writeFileSync(file, content);
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.locator('.drop').press('Enter')]);
  await chooser.setFiles(file);
  expect(await page.locator('.checked .asset strong').innerText()).toBe('intro.mp4');
});

test('names full of markup stay text', async (context) => {
  const name = '<!--<script></script><img src=x onerror=console.log(1)>"\'&amp;$&';
  const path = `${name}/__proto__/\u202egnp.svg`;
  const svg = '<svg xmlns="http://www.w3.org/2000/svg" onload="console.log(2)"/>';
  const text = {
    contributors: [name],
    tools: [name, '__proto__'],
    licenses: [name],
    attributions: [{ credit: name, source: 'javascript:console.log(3)' }],
  };
  const findings = [{ code: name, severity: 'error', message: name, fix: name }];
  const records = [record('r', { tool: name, contributor: name, inputs: [input(name)] })];
  const data = inventory([asset(path, { ...text, findings, records: [0] })], {
    title: name,
    release: { version: name },
    records,
  });
  const page = await open(context, data, { files: { [path]: svg } });
  await page.locator('#assets .asset').click();
  expect(await page.locator('h1').innerText()).toBe(name);
  expect(await page.locator('.fix').innerText()).toBe(name);
  expect(await page.locator('#sheet-title').innerText()).toBe('\\u202egnp.svg');
  expect(await page.locator('script, img:not([src^="data:"]), a[href^="javascript"]').count()).toBe(0);
});

test('its policy stops the page from loading even the file beside it', async (context) => {
  const page = await open(context, studio);
  const result = await page.evaluate(
    () =>
      new Promise((resolve) => {
        document.addEventListener('securitypolicyviolation', (event) => resolve(event.effectiveDirective));
        Object.assign(new Image(), { src: 'badge.svg', onload: () => resolve('loaded') });
      }),
  );
  expect(result).toBe('img-src');
  await page.close();
  page.trouble.length = 0;
});

test('a lineage with a cycle, or with more paths than could be drawn, opens', async (context) => {
  const doubling = Array.from({ length: 40 }, (_, n) =>
    record(`r${n}`, { inputs: [input(`l${n}`, n + 1), input(`r${n}`, n + 1)] }),
  );
  const records = [...doubling, record('last'), record('loop', { inputs: [input('loop.png', 41)] })];
  const page = await open(
    context,
    inventory([asset('deep.png', { records: [0] }), asset('loop.png', { records: [41] })], { records }),
  );
  await page.locator('.asset').first().click();
  const drawn = await page.locator('.file').count();
  expect(drawn).toBeLessThan(50);
  await page.getByRole('button', { name: 'Show what it was made from' }).first().click();
  expect(await page.locator('.file').count()).toBeGreaterThan(drawn);
  await page.keyboard.press('Escape');
  await page.locator('.asset').last().click();
  expect(await page.locator('.lineage').innerText()).toContain('Already shown above');
});

test('a long list keeps one page of rows, and searches all of them', async (context) => {
  const page = await open(
    context,
    inventory(Array.from({ length: 5000 }, (_, n) => asset(`Assets/${n % 9}/tile-${n}.ogg`))),
  );
  expect(await names(page)).toHaveLength(50);
  expect(await page.locator('.facet', { hasText: 'Folder' }).innerText()).toContain('Assets/0/');
  await page.getByRole('button', { name: 'Next' }).click();
  expect((await names(page))[0]).toBe('tile-50.ogg');
  await page.getByRole('searchbox').fill('tile-4999');
  expect(await names(page)).toEqual(['tile-4999.ogg']);
});

test('it fits a small phone, and follows the dark setting', async (context) => {
  const long = inventory([...studio.assets, unattested(`${'folder'.repeat(30)}/${'name'.repeat(40)}.png`)], {
    title: 'x'.repeat(60),
  });
  const page = await open(context, long, { viewport: { width: 320, height: 640 } });
  const overflow = (selector) => page.locator(selector).evaluate((node) => node.scrollWidth - node.clientWidth);
  expect(await overflow('html')).toBe(0);
  await page.locator('.asset').last().click();
  expect(await overflow('dialog')).toBe(0);
  const red = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.documentElement).backgroundColor)));
  expect(await red()).toBeGreaterThan(200);
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await red()).toBeLessThan(50);
});

test('a project with no assets says so', async (context) => {
  const page = await open(context, inventory([]));
  expect(await page.locator('.verdict h2').innerText()).toBe('No assets found');
});
