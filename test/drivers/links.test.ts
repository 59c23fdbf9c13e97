import { describe, expect, test } from 'vitest';
import { parseResource } from '../../drivers/resource.js';
import { replyLength, scpiString } from '../../drivers/scpi/syntax.js';
import { LINKS } from '../../drivers/simulator/models.js';
import { record, RecordReader } from '../../drivers/transports/rpc.js';
import { soak } from '../campaigns/soak.js';
import { linkSuite } from '../support/link-suite.js';

describe.each(LINKS)('%s', (link) => {
  linkSuite(link);

  test('a slice of the soak delivers no wrong sweep', async () => {
    const tally = await soak({ link }, 1, 200);
    expect(tally).toMatchObject({ delivered: 200, wrong: 0, hangs: 0 });
    expect(tally.refused).toBeGreaterThan(0);
  });
});

test.each(['hp8753', 'librevna', 'fieldfox', 'siglent'])(
  'a slice of the soak delivers no wrong sweep from a %s',
  async (model) => {
    const tally = await soak({ model }, 1, 100);
    expect(tally).toMatchObject({ delivered: 100, wrong: 0, hangs: 0 });
    expect(tally.refused).toBeGreaterThan(0);
  },
);

test('a create_link call has the bytes that pyvisa-py sends', () => {
  const words =
    '00000001 00000000 00000002 000607af 00000001 0000000a 00000000 00000000 00000000 00000000 44a40eb7 00000000 00002710 00000008 68706962 372c3136';
  expect(
    record([1, 0, 2, 395183, 1, 10, 0, 0, 0, 0, 0x44a40eb7, 0, 10000, Buffer.from('hpib7,16')]).toString('hex'),
  ).toBe(`80000040${words.replaceAll(' ', '')}`);
});

test('fragments are joined wherever the stream is cut', () => {
  const reader = new RecordReader();
  const records = [...Buffer.from('00000002000080000002002a', 'hex')].map(
    (byte) => (reader.add(Buffer.of(byte)), reader.next()),
  );
  expect(records.filter((found) => found).map((found) => found.word())).toEqual([42]);
});

test.each([
  ['+1\n', 3],
  ['+1', null],
  ['#', null],
  ['#3', null],
  ['#3004', 10],
  ['#14\n\n\n\n\n', 8],
  ['#H1F\n', 5],
])('the reply that begins %j has the length %s', (text, length) => {
  expect(replyLength(Buffer.from(text))).toBe(length);
});

test('the user’s text cannot end a SCPI string', () => {
  expect(scpiString("a';*RST;'")).toBe("'a'';*RST;'''");
  expect(() => scpiString('a\n*RST')).toThrow(/cannot take/);
});

test.each([
  '',
  'COM3',
  'TCPIP::127.0.0.1::SOCKET',
  'TCPIP::127.0.0.1::70000::SOCKET',
  'PRLGX-ASRL::COM3::31::INSTR',
  'ASRL/etc/hostname::INSTR',
  'ASRL/dev/tty/../zero::INSTR',
])('%j is no resource', (text) => {
  expect(() => parseResource(text)).toThrow(/not a resource string|not a serial port|is \d+ to \d+/);
});
