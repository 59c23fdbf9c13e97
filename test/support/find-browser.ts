import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, dirname, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome.exe'];
const WINDOWS = ['Google/Chrome/Application/chrome.exe', 'Microsoft/Edge/Application/msedge.exe'];

function installed() {
  const { CHROME_PATH, PATH = '', PROGRAMFILES, LOCALAPPDATA } = process.env;
  const places = [
    CHROME_PATH,
    ...PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name))),
    ...[PROGRAMFILES, process.env['PROGRAMFILES(X86)'], LOCALAPPDATA].flatMap((root) =>
      root ? WINDOWS.map((path) => join(root, path)) : [],
    ),
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    chromium.executablePath(),
  ];
  return places.find((path) => path && existsSync(path));
}

/** Chromium or Chrome. If there is none it gets one, and if that fails the tests fail: they are never skipped. */
export function findBrowser() {
  const playwright = join(dirname(createRequire(import.meta.url).resolve('playwright-core/package.json')), 'cli.js');
  const ways = [
    [process.execPath, [playwright, 'install', '--no-shell', 'chromium']],
    ...(process.getuid?.() === 0
      ? [
          [
            'sh',
            ['-c', 'apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium fonts-dejavu-core'],
          ],
        ]
      : []),
  ];
  // Debian's package brings the libraries that it needs, so it comes first where it can be had.
  for (const [command, parameters] of ways.reverse()) {
    if (installed()) break;
    try {
      execFileSync(command, parameters, {
        stdio: 'inherit',
        timeout: 300_000,
        env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
      });
    } catch {
      console.error(`Could not get a browser with: ${command} ${parameters.join(' ')}`);
    }
  }
  if (!installed())
    throw new Error('The browser tests need Chromium or Chrome. Install one, or name it in CHROME_PATH.');
  return installed();
}

export function setup() {
  process.env.CHROME_PATH = findBrowser();
}
