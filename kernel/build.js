// Compiles the kernel into a module of the source, so that Node, the tests and the page all load it alike.
import { Buffer } from 'node:buffer';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

const options = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--initialMemory', '1'];
let bytes;
const { error, stderr } = await asc.main(['kernel/index.ts', '--outFile', 'kernel.wasm', ...options], {
  writeFile: (_, contents) => void (bytes = contents),
});
if (error) throw new Error(stderr.toString());
const file = 'src/numeric/kernel.generated.ts';
const text = `// Written by kernel/build.js.\nexport const KERNEL_BASE64: string = '${Buffer.from(bytes).toString('base64')}';\n`;
// A check may be reading it.
if (!existsSync(file) || readFileSync(file, 'utf8') !== text) writeFileSync(file, text);
