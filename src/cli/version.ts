import { createRequire } from 'node:module';

export const { version, description } = createRequire(import.meta.url)('gaptune/package.json') as {
  version: string;
  description: string;
};
