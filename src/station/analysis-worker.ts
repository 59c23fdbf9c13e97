import { workerData } from 'node:worker_threads';
import type { Design } from '../design/design.js';
import { useScouts } from '../extraction/search/scouting.js';
import { Analysis } from './analysis.js';
import { ScoutThreads } from './scout-threads.js';
import { serve } from './worker-calls.js';

useScouts(new ScoutThreads());
serve(new Analysis(workerData as Design));
