/** Mutates every sample file, and reads it. A reader owes a result or a refusal that names the file, and soon. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../src/errors.js';
import { interpretMatrix } from '../../src/design/matrices/matrix-forms.js';
import { readMatrixTable } from '../../src/design/matrices/matrix-table.js';
import { Random } from '../../src/numeric/random.js';
import { parseSweep } from '../../src/sweep/parse-sweep.js';
import { parseDesign } from '../../src/synthesis/parse-design.js';
import { ROOT } from '../support/product.js';
import { PIECES } from '../support/property.js';

const CITI =
  'CITIFILE A.01.00\nNAME DATA\nVAR FREQ MAG 2\nDATA S[1,1] RI\nSEG_LIST_BEGIN\nSEG 1E9 2E9 2\nSEG_LIST_END\nBEGIN\n0.1,0\n0.2,0\nEND\n';

function read(bytes, file) {
  if (/\.(yaml|json)$/.test(file)) return parseDesign(bytes.toString(), file);
  if (!file.startsWith('matrix')) return parseSweep(bytes, file);
  const table = readMatrixTable(bytes, file);
  try {
    return interpretMatrix(table, { centerHz: 3.56e9, bandwidthHz: 8e7 }, {});
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${file}: ${error.message}`) : error;
  }
}

export function fuzzCampaign(seed, count) {
  const samples = ['test/fixtures/inputs', 'examples'].flatMap((folder) =>
    readdirSync(join(ROOT, folder))
      .filter((file) => !/README|cases/.test(file))
      .map((file) => [file, readFileSync(join(ROOT, folder, file), 'latin1')]),
  );
  samples.push(['a.cti', CITI]);
  const tally = { results: 0, refusals: 0, faults: 0, slowestMs: 0 };
  for (let at = seed; at < seed + count; at++) {
    const random = new Random(at);
    const [file, valid] = samples[at % samples.length];
    let text = valid;
    for (let edits = random.integer(1, 4); edits > 0; edits--) {
      const [from, cut] = [random.integer(0, text.length), random.integer(0, random.integer(0, 1) ? 3 : 60)];
      const piece = random.integer(0, 3) ? random.choice(PIECES) : text.substr(from, 40);
      text = text.slice(0, from) + piece.repeat(random.integer(0, 19) ? 1 : 5000) + text.slice(from + cut);
    }
    const began = performance.now();
    try {
      read(Buffer.from(text, 'latin1'), file);
      tally.results++;
    } catch (error) {
      const isClear =
        error instanceof InputError && error.message.includes(file) && !/Invalid input/.test(error.message);
      tally[isClear ? 'refusals' : 'faults']++;
      if (!isClear) console.log(`seed ${at}, ${file}: ${error.stack.slice(0, 300)}`);
    }
    const ms = Math.round(performance.now() - began);
    if (ms > 2000) console.log(`seed ${at}, ${file}: ${ms} ms`);
    tally.slowestMs = Math.max(tally.slowestMs, ms);
  }
  return tally;
}
