// One filter's matches in files and pipes. It keeps a small result for each segment, and never the matches themselves.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Aggregation } from '../../query/aggregate/aggregation';
import { Selector } from '../../query/filter/selector';
import type { Query } from '../../query/query';
import { Report } from '../../query/report';
import { FileGoneError } from '../../query/sources/log-file';
import type { AggregateRow } from '../../query/types';
import type { Filter, Found, Sample, Search } from '../logs';
import type { Findings } from '../protocol';
import { barOffset, barWidthFor, emptySpan, extend, type Span, summarize } from '../timeline';
import type { Catalog } from './catalog';
import type { Part } from './listing';
import { Matches } from './matches';
import { type SegmentResult, SegmentScanner } from './segment-scanner';
import type { Segment, SegmentedFile } from './segments';
import type { ScanThreads } from './threads';

/** The sample is cut back to this size whenever it has doubled. */
const SAMPLE_SIZE = 4000;
/** Starting threads takes all cores for a moment, so the first records go to the page before that. */
const SCANS_BEFORE_THREADS = 6;
const GLIMPSE_BYTES = 8 * 1024;

type Window = Pick<Query, 'from' | 'until'>;

const liesWithin = ({ earliest, latest }: Span, { from = -Infinity, until = Infinity }: Window): boolean =>
  earliest >= from && latest <= until;
const liesOutside = ({ earliest, latest }: Span, { from = -Infinity, until = Infinity }: Window): boolean =>
  latest < from || earliest > until;

const untimedWarning = (path: string): string => `records in ${path} are left out because no time was found in them`;

/** The segments of all logs, each from its end, and the logs in turn, so that the top of the list is found first. */
async function* newestFirst(logs: SegmentedFile[][], report: Report): AsyncGenerator<[log: number, Segment]> {
  async function* segmentsOf(files: SegmentedFile[]): AsyncGenerator<Segment> {
    for (const file of files.toReversed()) {
      try {
        yield* file.backward();
      } catch (error) {
        if (!(error instanceof FileGoneError)) throw error;
        report.warn(error.message);
      }
    }
  }
  const unfinished = new Map(logs.map(segmentsOf).entries());
  while (unfinished.size > 0) {
    for (const [log, segments] of unfinished) {
      const next = await segments.next();
      if (next.done) unfinished.delete(log);
      else yield [log, next.value];
    }
  }
}

/** One walk over all segments. */
interface Pass {
  filter: Filter;
  scanner: SegmentScanner;
  /** The segments of each log that may have matches, newest first. One has no result until it has been scanned. */
  logs: Array<Array<{ segment: Segment; result?: SegmentResult }>>;
  /** The times of all records that it has come across. */
  span: Span;
  progress: NonNullable<Findings['progress']>;
  isComplete: boolean;
  /** Whether the input had ended when it began. */
  isLast: boolean;
}

export class FileSearch implements Search {
  private readonly results = new WeakMap<Segment, { result: SegmentResult; window: Window }>();
  /** The pass that is shown. A complete one stays until the next is complete too, so that a live list does not flicker. */
  private shown: Pass | undefined;
  private matches: Matches | undefined;
  private scans = 0;
  private sampleBelow = 1;
  private sampledSinceCut = 0;
  private warnings: string[] = [];
  private readonly report = new Report((message) => this.warnings.push(message));
  private selector: Selector | undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly threads: ScanThreads,
  ) {}

  async run(filter: Filter, signal: AbortSignal): Promise<void> {
    this.selector ??= new Selector(filter.query, this.report);
    const logs = this.catalog.list();
    const bytesInAll = logs.flat().reduce((sum, { sizeOnDisk }) => sum + sizeOnDisk, 0);
    const pass: Pass = {
      filter,
      scanner: new SegmentScanner(filter),
      logs: logs.map(() => []),
      span: emptySpan(),
      progress: { bytesDone: 0, bytesInAll, bytesRead: 0 },
      isComplete: false,
      isLast: this.catalog.hasEnded(),
    };
    const isUpdate = this.shown?.isComplete === true;
    const hadRows = this.current().rows > 0;
    if (!isUpdate) this.show(pass);
    if (!isUpdate) for (const [oldest] of logs) if (oldest?.isSeekable) await this.glimpse(oldest, pass);
    await this.walk(logs, pass, signal);
    pass.isComplete = true;
    this.show(pass);
    // What was said to explain an empty list no longer holds.
    if (isUpdate && !hadRows && this.current().rows > 0) this.warnings = [];
    else this.report.finish();
  }

  findings(): Findings {
    const { shown } = this;
    const { rows, parts } = this.current();
    const results = parts.map(({ result }) => result);
    const widthMs = results.reduce((widest, result) => Math.max(widest, result.widthMs), 1);
    const tallies = results.flatMap(({ levels }) => [...levels]);
    return {
      ...summarize(tallies, shown ? this.axisOf(shown) : emptySpan(), shown?.filter.hidden ?? [], widthMs),
      rows,
      skippedLines: results.reduce((sum, { skippedLines }) => sum + skippedLines, 0),
      progress: shown?.progress,
      isFinal: shown?.isComplete && shown.isLast,
      version: `${rows} ${this.scans}`,
      warnings: this.warnings,
    };
  }

  sample(): Sample {
    const sampled = this.current().parts.flatMap(({ result }) => result.sample);
    const records = sampled.filter(({ lot }) => lot < this.sampleBelow).map(({ text }) => text);
    return { basis: this.sampleBelow === 1 ? 'all' : 'sample', records };
  }

  slice(start: number, count: number): Promise<Array<Found | undefined>> {
    return this.current().slice(start, count);
  }

  indexOf(id: string): Promise<number | undefined> {
    return this.current().indexOf(id);
  }

  aggregate(aggregations: Aggregation[], limit: number, signal: AbortSignal): Promise<AggregateRow[][]> {
    return this.current().aggregate(aggregations, limit, signal, (message) => this.report.warn(message));
  }

  private show(pass: Pass): void {
    this.shown = pass;
    this.matches = undefined;
  }

  private current(): Matches {
    const logs = this.shown?.logs ?? [];
    this.matches ??= new Matches(
      logs.map((parts) => parts.filter((part): part is Part => part.result !== undefined)),
      this.shown?.scanner,
    );
    return this.matches;
  }

  /** The window that was asked for, with an open end closed by the records. */
  private axisOf({ span, filter: { query } }: Pass): Span {
    return { earliest: query.from ?? span.earliest, latest: query.until ?? span.latest };
  }

  /** Learns when a log begins, so that the histogram has its whole axis from the start. */
  private async glimpse(file: SegmentedFile, pass: Pass): Promise<void> {
    const task = { path: file.path, start: 0, end: GLIMPSE_BYTES, widthMs: 1, offsetMs: 0, sampleBelow: 0 };
    const { span } = await file.use((fd) => new SegmentScanner(pass.filter).scan({ ...task, fd }));
    extend(pass.span, span.earliest, span.latest);
  }

  private async walk(logs: SegmentedFile[][], pass: Pass, signal: AbortSignal): Promise<void> {
    const { query } = pass.filter;
    const underWay: Array<Promise<void>> = [];
    for await (const [log, segment] of newestFirst(logs, this.report)) {
      signal.throwIfAborted();
      const isPassedBy = segment.span && !query.keepsUntimed && liesOutside(segment.span, query);
      const part = { segment, result: isPassedBy ? undefined : this.knownResult(segment, query) };
      if (!isPassedBy) pass.logs[log].push(part);
      else if (segment.hasUntimed) this.report.warn(untimedWarning(segment.file.path), 'no time');
      if (isPassedBy || part.result) this.noteDone(segment, pass);
      else {
        const scanning = this.scan(part, pass);
        // Its failure is taken up below, unless an earlier one has ended the walk.
        scanning.catch(() => {});
        underWay.push(scanning);
        if (this.scans >= SCANS_BEFORE_THREADS) this.threads.startFor(pass.progress.bytesInAll);
        // Few at first, since every match is sampled until the sample is full.
        while (underWay.length >= Math.min(this.threads.capacity, 1 + this.scans)) await underWay.shift();
      }
    }
    await Promise.all(underWay);
  }

  /** A window such as the last 15 minutes moves between passes, which matters only to the segments at its ends. */
  private knownResult(segment: Segment, query: Query): SegmentResult | undefined {
    const { result, window } = this.results.get(segment) ?? {};
    if (!result || !window) return undefined;
    const isSameWindow = window.from === query.from && window.until === query.until;
    return isSameWindow || (liesWithin(result.span, window) && liesWithin(result.span, query)) ? result : undefined;
  }

  private async scan(part: Pass['logs'][0][0], pass: Pass): Promise<void> {
    const { segment } = part;
    const { file, start, end } = segment;
    const { filter, scanner } = pass;
    try {
      const { result, warnings, findings } = await file.use(async (fd) => {
        const widthMs = barWidthFor(this.axisOf(pass));
        const task = { fd, path: file.path, start, end, widthMs, offsetMs: barOffset(), sampleBelow: this.sampleBelow };
        const scanned = await this.threads.scan(task, filter);
        if (scanned) return scanned;
        await nextTurn();
        return { result: scanner.scan(task), ...scanner.remarks() };
      });
      for (const [message, topic] of warnings) this.report.warn(message, topic);
      if (findings) this.selector!.census.merge(findings);
      segment.span = result.span;
      segment.hasUntimed = result.hasUntimed;
      part.result = result;
      this.results.set(segment, { result, window: filter.query });
      this.scans++;
      this.sampledSinceCut += result.sample.length;
      if (this.sampledSinceCut > SAMPLE_SIZE) this.cutSample(pass);
    } catch (error) {
      if (!(error instanceof FileGoneError)) throw error;
      this.report.warn(error.message);
    }
    pass.progress.bytesRead += file.weightOf(segment);
    this.noteDone(segment, pass);
  }

  private noteDone(segment: Segment, pass: Pass): void {
    if (segment.span) extend(pass.span, segment.span.earliest, segment.span.latest);
    pass.progress.bytesDone += segment.file.weightOf(segment);
    if (pass === this.shown) this.matches = undefined;
  }

  private cutSample(pass: Pass): void {
    const results = pass.logs.flat().flatMap(({ result }) => result ?? []);
    const lots = Float64Array.from(results.flatMap(({ sample }) => sample.map(({ lot }) => lot))).sort();
    this.sampledSinceCut = 0;
    if (lots.length <= SAMPLE_SIZE) return;
    this.sampleBelow = Math.min(this.sampleBelow, lots[SAMPLE_SIZE]);
    for (const result of results) result.sample = result.sample.filter(({ lot }) => lot < this.sampleBelow);
  }
}
