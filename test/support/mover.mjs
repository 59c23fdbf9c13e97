// Stands in for a motor on the simulator's screws, with slack in its coupling. Each shaft starts on its inward flank.
// A SLACK of "stuck" turns nothing, and "miswired" turns r1 for every knob but that one, and r2 for it.
//   node mover.mjs PORT LOG SLACK KNOB CHANGE
import { appendFileSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import process from 'node:process';

const [port, log, slack, knob, change] = process.argv.slice(2);
appendFileSync(log, `${JSON.stringify({ knob, change: Number(change) })}\n`);
let [shaft, screw, before] = [0, 0, 0];
for (const move of readFileSync(log, 'utf8').trim().split('\n').map(JSON.parse)) {
  if (move.knob !== knob) continue;
  [before, shaft] = [screw, shaft + move.change];
  screw = slack === 'stuck' ? 0 : Math.min(Math.max(screw, shaft), shaft + (Number(slack) || 0));
}
const turned = slack !== 'miswired' ? knob : knob === 'r1' ? 'r2' : 'r1';
const socket = connect(Number(port), '127.0.0.1');
socket.write(`${screw === before ? '' : `SIM:KNOB "${turned}",${screw - before}\n`}*OPC?\n`);
socket.once('data', () => socket.destroy());
