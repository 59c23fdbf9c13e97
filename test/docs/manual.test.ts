/** Runs each page's `sh` commands in order, on the files that its other blocks name in their first line. */
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { parseKit } from '../../calibration/kit-file.js';
import { exampleNames } from '../../src/project/design-file.js';
import { cleanUp, gaptune, launch, MAIN, ROOT, scratch } from '../support/product.js';

afterEach(cleanUp);

const PAGES = readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : []));
const DOCUMENTED_RESOURCE = 'TCPIP::127.0.0.1::5025::SOCKET';
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w+)\n([^]*?)^```/gm)].map(([, language, body]) => ({ language, body }));
const commandsOf = (page) =>
  blocksOf(page).flatMap(({ language, body }) => (language === 'sh' ? body.trim().split('\n') : []));

test.each(PAGES.filter((page) => commandsOf(page).length > 0))('the commands of %s work', async (page) => {
  const path = scratch();
  mkdirSync(path('node_modules'));
  symlinkSync(ROOT, path('node_modules/gaptune'), 'junction');
  for (const { body } of blocksOf(page)) {
    const [, name] = /^(?:#|\/\/) ([\w-]+\.\w+)\n/.exec(body) ?? [];
    if (name) path(name, body);
  }
  let resource;
  for (const line of commandsOf(page)) {
    const [command, status = 0] = line.split(' # exits ');
    const [program, ...words] = command
      .match(/"[^"]*"|\S+/g)
      .map((word) => (word === DOCUMENTED_RESOURCE ? resource : word.replaceAll('"', '')));
    const serves = ['station', 'simulate'].includes(words[0]);
    const run = launch(
      process.execPath,
      [...(program === 'node' ? [] : [MAIN]), ...words, ...(serves ? ['--port', 0] : [])],
      { cwd: path() },
    );
    if (serves) expect((resource = await run.firstLine()), line).toMatch(/127\.0\.0\.1/);
    else expect(await run.ended, line).toMatchObject({ status: Number(status) });
  }
});

test('the kit of the manual is a kit', () => {
  expect(
    parseKit(blocksOf('docs/calibration.md').find(({ language }) => language === 'yaml').body, 'kit.yaml').open.c,
  ).toHaveLength(4);
});

test('the manual names every command and example, and no flag, script or page that does not exist', async () => {
  const commands = [...(await gaptune('--help')).stdout.matchAll(/^ {2}([a-z]+) \[options\]/gm)].map(
    ([, name]) => name,
  );
  for (const name of commands) expect(textOf('docs/commands.md')).toContain(`| \`${name}\``);
  for (const name of exampleNames()) expect(textOf('docs/design-file.md')).toContain(`\`${name}\``);
  const known = textOf('src/cli/program.ts');
  for (const page of ['README.md', ...PAGES]) {
    for (const [flag] of textOf(page).matchAll(/(?<=[` ])--[a-z][\w-]+/g)) expect(known, page).toContain(flag);
    for (const [, script] of textOf(page).matchAll(/npm run ([\w:]+)/g))
      expect(JSON.parse(textOf('package.json')).scripts, page).toHaveProperty([script]);
    for (const [, target] of textOf(page).matchAll(/\]\(([^)#]+)/g))
      expect(existsSync(join(ROOT, dirname(page), target)), `${page}: ${target}`).toBe(true);
  }
});

test('each message that the manual cures is one that gaptune gives', () => {
  const source = ['src', 'drivers', 'dashboards']
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).flatMap((name) =>
        /\.tsx?$/.test(name) ? [textOf(join(folder, name))] : [],
      ),
    )
    .join();
  const quoted = [...textOf('docs/messages.md').matchAll(/^\| `([^`]+)`/gm)].map(([, words]) => words);
  expect(quoted.length).toBeGreaterThan(30);
  expect(quoted.filter((words) => !source.includes(words))).toEqual([]);
});
