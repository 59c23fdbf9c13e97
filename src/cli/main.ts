#!/usr/bin/env node
import { availableParallelism } from 'node:os';
import { CommanderError } from 'commander';
import { useScouts } from '../extraction/search/scouting.js';
import { ScoutThreads } from '../station/scout-threads.js';
import { EXIT, statusOf } from './exit.js';
import { printable } from './output.js';
import { program } from './program.js';

// A reader that has seen enough, such as `head`, is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? process.exitCode : EXIT.input),
);

// A command is over while its code is still being compiled, which takes a core of its own.
useScouts(new ScoutThreads(availableParallelism() - 2));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode && EXIT.input;
  else {
    process.exitCode = statusOf(error);
    const fault = error instanceof Error ? error : new Error(String(error));
    if (process.exitCode === EXIT.bug) console.error('gaptune: this is a fault in gaptune; please report it.', fault);
    else console.error(`gaptune: ${process.exitCode === EXIT.interrupted ? 'stopped' : printable(fault.message)}`);
  }
}
