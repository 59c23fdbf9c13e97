/** Each report of `gaptune doctor` in fixtures/dialogues is played to today's driver, which has to say the same. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { recorded, replayed } from '../../drivers/dialogue.js';
import { diagnoseAgain } from '../../drivers/doctor.js';
import { ROOT } from '../support/product.js';

const FOLDER = join(ROOT, 'test/fixtures/dialogues');

test.each(readdirSync(FOLDER))('%s', async (file) => {
  const { findings } = await diagnoseAgain(readFileSync(join(FOLDER, file), 'utf8'));
  expect(findings.filter(({ result }) => result === 'FAILED')).toEqual([]);
  expect(findings.map(({ check }) => check)).toContain('segments and averaging');
});

test('a replay goes by the report’s clock, also while it is recorded again', async () => {
  const link = await recorded(replayed(['5.000 =', '5.250 > *IDN?']), [])(new AbortController().signal);
  await link.write(Buffer.from('*IDN?\n'));
  expect(link.lastMs()).toBe(5250);
});
