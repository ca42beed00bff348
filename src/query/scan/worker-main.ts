// The program of a scan's worker threads. The build embeds it as a string.
import { parentPort, workerData } from 'node:worker_threads';
import { Groups } from '../aggregate/groups';
import { Stats } from '../aggregate/stats';
import { Count, type Tally, type TallyPlan } from '../aggregate/tally';
import { Report } from '../report';
import { BlockScanner } from './block-scanner';
import type { Answer, Task, WorkerSetup } from './protocol';
import { excerptRange, tallyRange } from './range';

/** Tallies are handed over when they hold about this many bytes. */
const MOST_HELD = 4 * 1024 * 1024;

function createTally(plan: TallyPlan): Tally {
  switch (plan.kind) {
    case 'count':
      return new Count();
    case 'stats':
      return new Stats();
    case 'groups':
      return new Groups(plan.aggregation);
  }
}

const { query, plans } = workerData as WorkerSetup;
const warnings: Answer['warnings'] = [];
const report = new Report((message, topic) => warnings.push([message, topic]));
let tallies = plans.map(createTally);
const scanner = new BlockScanner(query, report, false, tallies);

parentPort!.on('message', (task: Task) => {
  let excerpts: Answer['excerpts'];
  let parts: Answer['parts'];
  if (task !== 'collect' && plans.length > 0) tallyRange(task, scanner, report, tallies);
  else if (task !== 'collect') excerpts = excerptRange(task, scanner, report);
  if (task === 'collect' || tallies.reduce((sum, { size }) => sum + size, 0) > MOST_HELD) {
    parts = tallies.map((tally) => tally.part());
    tallies = plans.map(createTally);
  }
  const findings = scanner.selector.census.news();
  const answer: Answer = { warnings: warnings.splice(0), strayCount: report.strayCount, findings, parts, excerpts };
  report.strayCount = 0;
  parentPort!.postMessage(answer, excerpts ? [excerpts.bytes.buffer as ArrayBuffer] : []);
});
