import { workerData } from 'node:worker_threads';
import type { Design } from '../design/design.js';
import { Analysis } from './analysis.js';
import { serve } from './worker-calls.js';

serve(new Analysis(workerData as Design));
