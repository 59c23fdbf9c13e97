/** A step of the build: writes the JSON Schema of design files, for editors. */
import { writeFileSync } from 'node:fs';
import { designJsonSchema } from '../design/file/design-schema.js';

writeFileSync(new URL('../../design.schema.json', import.meta.url), `${JSON.stringify(designJsonSchema(), null, 2)}\n`);
