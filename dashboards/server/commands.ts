/**
 * Every message that a page may send. None holds a path: a file is sent whole, or chosen from a list of the server's.
 */
import { z } from 'zod';
import { WIZARD_METHODS } from '../../calibration/wizard.js';
import { InputError } from '../../src/errors.js';
import { MAX_ORDER } from '../../src/circuit/wiring.js';
import { MAX_DESIGN_BYTES } from '../../src/design/file/design-source.js';
import { TEMPERATURES_C } from '../../src/verification/temperatures.js';

export const MOST_MESSAGE_BYTES = 32 * 2 ** 20;

const name = z.string().max(255);
const amount = z.number().min(-1e6).max(1e6);
const change = z.strictObject({ knob: name, change: amount });
const upload = z.strictObject({ name, base64: z.string().max(MOST_MESSAGE_BYTES) });
const celsius = z.number().min(TEMPERATURES_C[0]).max(TEMPERATURES_C[1]);
const resonator = z.int().min(0).max(MAX_ORDER).nullable();
const pair = (most: number): z.ZodTuple<[z.ZodNumber, z.ZodNumber], null> =>
  z.tuple([z.number().min(-most).max(most), z.number().min(-most).max(most)]);

const command = <T extends string, S extends z.ZodRawShape>(
  type: T,
  shape: S,
): z.ZodObject<{ type: z.ZodLiteral<T> } & S, z.core.$strict> => z.strictObject({ type: z.literal(type), ...shape });

const schema = z.discriminatedUnion('type', [
  command('done', { move: change.optional() }),
  command('best', { on: z.boolean() }),
  command('correct', { number: z.int(), change: amount }),
  command('takeBack', { number: z.int() }),
  command('reset', { knob: name }),
  command('undo', {}),
  command('next', {}),
  command('stopMotor', {}),
  command('simMove', { move: change }),
  command('report', { changes: z.array(change).min(1).max(200) }),
  command('hold', { held: z.boolean() }),
  command('save', {}),
  command('memory', { on: z.boolean() }),
  command('golden', { on: z.boolean() }),
  command('earlierGolden', { time: name }),
  command('flip', {}),
  command('ness', { step: resonator }),
  command('serial', { serial: z.string().max(200) }),
  command('note', { text: z.string().min(1).max(2000) }),
  command('nextUnit', { serial: z.string().max(200) }),
  command('answer', { whose: z.enum(['this', 'another', 'lookalike']) }),
  command('back', {}),
  command('split', {}),
  command('takeUp', { unit: name }),
  command('lookBack', { unit: name }),
  command('crew', { lot: z.string().max(200), operator: z.string().max(200) }),
  command('temperature', { celsius, drop: z.boolean().optional() }),
  command('resume', {}),

  command('example', { name }),
  command('storedDesign', { name }),
  command('uploadDesign', { file: upload }),
  command('revision', { key: name }),
  command('draft', { text: z.string().max(MAX_DESIGN_BYTES).nullable(), isFresh: z.boolean() }),
  command('laminate', { permittivity: z.number().min(1).max(100), etchMm: z.number().min(-0.1).max(0.1) }),
  command('connect', { resource: name }),
  command('survey', {
    resource: name,
    spanHz: z.tuple([z.number().min(1).max(1e12), z.number().min(1).max(1e12)]).optional(),
  }),
  command('simulate', {}),
  command('disconnect', {}),
  command('unpark', {}),
  command('drop', { file: upload }),
  command('play', { playing: z.boolean() }),
  command('step', { by: z.int().min(-1e6).max(1e6) }),
  command('seek', { position: z.int().min(0) }),

  command('calStart', {
    method: z.enum(WIZARD_METHODS),
    kit: upload.optional(),
    kitFiles: z.array(upload).max(4).optional(),
    reflect: z.enum(['open', 'short']).optional(),
  }),
  command('calGuided', { connectors: z.tuple([name, name]), kit: name }),
  command('calMeasure', {}),
  command('calBack', {}),
  command('calClose', {}),
  command('calList', {}),
  command('calSet', { name }),
  command('calStored', { name }),
  command('calExtension', { delaySeconds: pair(1e-6), lossDb: pair(100) }),
  command('calFixture', { files: z.array(upload).min(1).max(2) }),
  command('calRemove', {}),

  command('simChange', { knob: name, change: amount }),
  command('simConnect', { what: name }),
  command('simShort', { after: resonator }),
  command('simSwap', {}),
  command('simPlant', { fault: name.nullable() }),
  command('simFault', { fault: name }),
]);

export type Command = z.output<typeof schema>;
export type Upload = z.output<typeof upload>;

export function parseCommand(message: unknown): Command {
  const parsed = schema.safeParse(message);
  if (parsed.success) return parsed.data;
  const [{ path, message: cause }] = parsed.error.issues;
  throw new InputError(`not a valid command: ${path.length > 0 ? `${path.join('.')}: ` : ''}${cause.slice(0, 200)}`);
}

export const bytesOf = ({ base64 }: Upload): Buffer => Buffer.from(base64, 'base64');
