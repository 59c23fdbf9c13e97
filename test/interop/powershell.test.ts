/** The command as Windows users run it: in PowerShell, through the shim that npm writes. */
import { execSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { quietSimulator } from '../support/link-suite.js';
import { cleanUp, launch, MAIN, scratch } from '../support/product.js';

afterEach(cleanUp);

const hasPowerShell = spawnSync('pwsh', ['-Version']).status === 0;

test.skipIf(!hasPowerShell)(
  'lists with commas, an E8363B’s address and a wildcard get through PowerShell',
  async () => {
    const path = scratch();
    const npm = process.env.npm_execpath ?? join(execSync('npm root -g', { encoding: 'utf8' }).trim(), 'npm/index.js');
    await createRequire(npm)('cmd-shim')(MAIN, path('gaptune'));
    const { resource } = await quietSimulator({ link: 'vxi11' });
    expect(resource).toContain('hpib7,16');
    const lines = [
      `measure --instrument ${resource} --design triple-band --out a.s2p`,
      'calibrate extension --delay 120ps,135ps --out e.json',
      'advise a.s2p --design triple-band --record unit',
      'advise a.s2p --design triple-band --record unit --applied g1=0.1,g2=-0.2',
      'inspect *.s2p --ports 2,1 --json',
    ];
    const script = lines.map((line) => `./gaptune.ps1 ${line}; if ($LASTEXITCODE -gt 1) { exit $LASTEXITCODE }`);
    const run = launch('pwsh', ['-NoProfile', '-NonInteractive', '-Command', script.join('; ')], {
      cwd: path(),
      env: { ...process.env, POWERSHELL_TELEMETRY_OPTOUT: '1', POWERSHELL_UPDATECHECK: 'Off' },
    });
    run.child.stdin.end();
    const { status, stdout, stderr } = await run.ended;
    expect(status, stderr).toBe(0);
    expect(JSON.parse(readFileSync(path('e.json'), 'utf8')).delaySeconds).toEqual([1.2e-10, 1.35e-10]);
    expect(JSON.parse(stdout.trim().split('\n').at(-1))).toMatchObject({ file: 'a.s2p' });
  },
);
