/** Changes single bytes of a project's file, and reads it as `verify` and the production view do. */
import { readFileSync, writeFileSync } from 'node:fs';
import { InputError } from '../../src/errors.js';
import { Random } from '../../src/numeric/random.js';
import { designFileOf } from '../../src/project/design-file.js';
import { Family } from '../../src/project/family.js';
import { Project } from '../../src/project/project.js';
import { passOf } from '../../src/project/unit-events.js';
import { reportOf } from '../../src/project/unit-report.js';
import { gaptune, scratch } from '../support/product.js';
import { SMALL, smallS2p } from '../support/units.js';

const PAGE_BYTES = 4096;
/** Each unit's verdict turns with its last sweep, so an earlier one that stood in would show. */
const OFFSETS = { A: [0.4, 0], B: [0.002, 0.41], C: [0.42, 0.004], D: [0.006, 0.43] };

function read(folder, designFile) {
  const project = Project.read(folder);
  try {
    const family = new Family(project, designFile.design, project.designs.member(designFile, folder));
    const units = family.records.map((record) => ({ record, ...reportOf(family, record, '') }));
    return {
      verdicts: units.flatMap(({ record, report }) =>
        [passOf(record), report?.verdict.pass ?? null].flatMap((pass) =>
          pass === null ? [] : [[record.serial, pass]],
        ),
      ),
      reported: units.filter(({ report }) => report).length,
      isTold: project.damage.length + units.flatMap(({ warnings }) => warnings).length > 0,
    };
  } finally {
    project.close();
  }
}

/** Half of the bytes are drawn from the heads of the pages, which hold the file's structure. */
export async function damageCampaign(seed, count) {
  const [path, random] = [scratch(), new Random(seed)];
  const text = JSON.stringify(SMALL);
  for (const [serial, offsets] of Object.entries(OFFSETS))
    for (const offset of offsets)
      await gaptune(
        'advise',
        path('a.s2p', smallS2p(0, offset)),
        '--design',
        path('small.json', text),
        '--record',
        path('p'),
        '--serial',
        serial,
      );
  const [file, designFile] = [path('p/project.sqlite'), designFileOf(text, 'small.json')];
  const whole = readFileSync(file);
  const tally = { tried: count, harmless: 0, oneUnit: 0, moreUnits: 0, refused: 0, untold: 0, wrong: 0 };
  for (let trial = 0; trial < count; trial++) {
    const page = PAGE_BYTES * random.integer(0, whole.length / PAGE_BYTES - 1);
    const at = page + random.integer(0, trial % 2 ? PAGE_BYTES - 1 : 23);
    writeFileSync(file, Uint8Array.from(whole).fill(whole[at] ^ (1 << random.integer(0, 7)), at, at + 1));
    try {
      const { verdicts, reported, isTold } = read(path('p'), designFile);
      const isWrong = verdicts.some(([serial, pass]) => pass !== OFFSETS[serial]?.at(-1) < 0.1);
      const outcome = isWrong
        ? 'wrong'
        : reported === 4
          ? 'harmless'
          : !isTold
            ? 'untold'
            : reported === 3
              ? 'oneUnit'
              : 'moreUnits';
      tally[outcome]++;
      if (process.env.SHOW && !['harmless', 'oneUnit'].includes(outcome))
        console.log(outcome, page / PAGE_BYTES, at - page, reported);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (process.env.SHOW) console.log('refused', page / PAGE_BYTES, at - page, error.message.slice(-90));
      tally.refused++;
    }
  }
  return tally;
}
