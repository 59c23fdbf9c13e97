// Compiles the kernel, and bundles a part of mathjs, into modules of the source, so that Node, the tests and the page all load them alike.
import { Buffer } from 'node:buffer';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { build } from 'vite';

function write(file, code) {
  const text = `// Written by kernel/build.js.\n${code}\n`;
  // A check may be reading it.
  if (!existsSync(file) || readFileSync(file, 'utf8') !== text) writeFileSync(file, text);
}

const options = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--initialMemory', '1'];
let bytes;
const { error, stderr } = await asc.main(['kernel/index.ts', '--outFile', 'kernel.wasm', ...options], {
  writeFile: (_, contents) => void (bytes = contents),
});
if (error) throw new Error(stderr.toString());
write(
  'src/numeric/kernel.generated.ts',
  `export const KERNEL_BASE64: string = '${Buffer.from(bytes).toString('base64')}';`,
);

// Within a function it is not run until a design has an expression.
const lib = { entry: 'kernel/mathjs.js', name: 'mathjs', formats: ['iife'] };
const [{ output }] = await build({ configFile: false, logLevel: 'warn', build: { lib, write: false } });
write(
  'src/design/file/mathjs.generated.ts',
  `// @ts-nocheck\n/*! A part of mathjs, by Jos de Jong, under the Apache License 2.0. */\nexport function loadMathjs(): unknown {\n${output[0].code}\nreturn mathjs;\n}`,
);
