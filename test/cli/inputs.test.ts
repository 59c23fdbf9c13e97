/** Sweeps, designs and matrices as people export or type them. fixtures/inputs/cases.json has each right value. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, test } from 'vitest';
import { cleanUp, gaptune, ROOT, scratch } from '../support/product.js';

const FIXTURES = join(ROOT, 'test/fixtures');
const CASES = JSON.parse(readFileSync(join(FIXTURES, 'inputs/cases.json'), 'utf8'));

afterAll(cleanUp);

function expectWithin(expect, got, wanted, place) {
  if (place.endsWith('limits')) got = got.filter(({ name }) => name.startsWith('return loss'));
  if (place.endsWith('missing')) return expect(got.toSorted()).toEqual(wanted.toSorted());
  if (Array.isArray(wanted)) expect(got, place).toHaveLength(wanted.length);
  if (wanted && typeof wanted === 'object')
    for (const [key, value] of Object.entries(wanted)) expectWithin(expect, got[key], value, `${place}.${key}`);
  else if (typeof wanted === 'number')
    expect(Math.abs(got - wanted), place).toBeLessThanOrEqual({ Db: 0.02, Hz: 100 }[place.slice(-2)] ?? 1e-4);
  else expect(got, place).toBe(wanted);
}

test.concurrent.for(CASES)('$file: $kind', async ({ file, commands, expect: wanted }, { expect }) => {
  const places = { file: join(FIXTURES, 'inputs', file), data: FIXTURES, out: scratch()('out') };
  let run;
  let told = '';
  for (const line of commands) {
    run = await gaptune(...line.split(' ').map((word) => word.replace(/\{(\w+)\}/, (_, key) => places[key])));
    told += `${run.stderr} ${line.includes('--json') ? run.status < 2 && run.lines[0].warnings : run.stdout}`;
    if (run.status > 1) break;
  }
  const isNamed = wanted.cause && new RegExp(wanted.cause, 'i').test(told.replaceAll(places.file, ''));
  if (run.status > 1) expect([run.status, isNamed], told).toEqual([2, true]);
  else if (isNamed && wanted.warningSuffices && !wanted.values?.matrix) expect(run.status).toBe(0);
  else {
    expect(wanted.values, told).toBeDefined();
    expectWithin(expect, run.lines[0], wanted.values, '');
  }
});
