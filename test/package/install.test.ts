/** The package as users install it, outside the checkout. The pack has the last build, and the git URL has what is committed. */
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, expect, test } from 'vitest';
import { inSituation, launchBrowser, openPage, press } from '../support/browser.js';
import { cleanUp, later, launch, ROOT, scratch } from '../support/product.js';

afterEach(cleanUp);

const PROGRAM = `import { advise, extract, loadDesign, readSweep, synthesize, verify, type Design } from 'gaptune';
const design: Design = loadDesign('design.yaml');
const sweep = readSweep('ideal.s2p');
const verdict: boolean = verify(sweep, design).pass;
console.log(JSON.stringify([synthesize(design).matrix.length, extract(sweep, design).trusted, advise(sweep, design).advice, verdict]));
`;

const SOURCES = {
  'npm pack': (path) =>
    path(
      execSync(`npm pack --silent --ignore-scripts --pack-destination "${path()}"`, { cwd: ROOT, encoding: 'utf8' })
        .trim()
        .split('\n')
        .at(-1),
    ),
  'a git URL': () => `git+${pathToFileURL(ROOT.replace(/[\\/]$/, ''))}`,
};

test.each([
  ['npm pack', '--omit=optional'],
  ['a git URL', ''],
])('installed from %s %s, it runs with its page, examples, library and schema', async (source, flags) => {
  const path = scratch();
  const run = (command) => execSync(command, { cwd: path(), encoding: 'utf8', stdio: 'pipe' });
  path('package.json', '{ "type": "module" }');
  run(`npm install --no-audit --no-fund --prefer-offline ${flags} "${SOURCES[source](path)}"`);

  const station = launch(
    process.execPath,
    [path('node_modules/gaptune/dist/src/cli/main.js'), 'station', '--port', 0],
    { cwd: path() },
  );
  const browser = await launchBrowser();
  later(() => browser.close());
  const page = await openPage(browser, await station.firstLine());
  await press(page, 'Try the demonstration');
  await inSituation(page, 'move');
  expect(page.problems).toEqual([]);
  await page.keyboard.press('s');
  await page.getByRole('alert').getByText('Saved the sweep').waitFor();
  const report = await page.request.get(new URL('api/export/report.pdf', page.url()).href);
  expect(await report.text()).toMatch(/^%PDF-/);
  // SQLite's binary is one of the optional parts.
  expect(existsSync(path('gaptune-data/project.sqlite'))).toBe(!flags);

  run('npx --no-install gaptune init --example cavity-8');
  run('npx --no-install gaptune synth design.yaml --s2p ideal.s2p');
  path('program.ts', PROGRAM);
  run(
    `node "${join(ROOT, 'node_modules/typescript/bin/tsc')}" --strict --module nodenext --target es2023 --skipLibCheck program.ts`,
  );
  expect(JSON.parse(run('node program.js'))).toEqual([10, true, [], true]);
  expect(run(`node -p "require('gaptune/design.schema.json').properties"`)).toMatch(/center[^]*bandwidth/);

  // Without the optional parts, a link that needs one says what to install.
  for (const [resource, part] of flags
    ? [
        ['ASRL/dev/ttyGaptuneAbsent::INSTR', 'serialport'],
        ['GPIB0::16::INSTR', 'koffi'],
      ]
    : []) {
    expect(() =>
      run(`npx --no-install gaptune measure --instrument ${resource} --design design.yaml --out a.s2p`),
    ).toThrow(`npm install ${part}`);
  }
});
