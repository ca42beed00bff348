// The histogram's canvas: uPlot draws the axes and follows the pointer, and the stacked bars are painted here.
import uPlot from 'uplot';
import type { Timeline } from '../protocol';
import { localOf, shortCountText, toneOf, zoneName } from './format';

/** A drag that is shorter than this is a click. */
const LEAST_DRAG = 4;
/** So that one error among a million records is still seen. */
const LEAST_HEIGHT = 2;
/** So that a log's first record does not fill the chart. */
const MOST_WIDTH = 64;

export interface ChartEvents {
  /** The first and the last bar that were chosen. */
  onChoose(first: number, last: number): void;
  onHover(bar: number | undefined): void;
}

const styleOf = (name: string): string => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

function tickText(time: number, step: number): string {
  const { year, day, clock, millis } = localOf(time);
  if (step < 1000) return clock + millis;
  if (step >= 28 * 86_400_000) return `${day.slice(0, 3)} ${year}`;
  return clock === '00:00:00' || step >= 86_400_000 ? day : clock.slice(0, step < 60_000 ? 8 : 5);
}

export class Chart {
  private readonly plot: uPlot;
  private timeline: Timeline = { start: 0, widthMs: 1, length: 1, levels: [] };
  private tallest = 1;

  constructor(parent: HTMLElement, events: ChartEvents) {
    const axis = {
      stroke: () => styleOf('faint'),
      font: `11px ${styleOf('sans')}`,
      ticks: { show: false },
      grid: { stroke: () => styleOf('line-soft'), width: 1 },
    };
    const options: uPlot.Options = {
      width: parent.clientWidth,
      height: parent.clientHeight,
      ms: 1,
      tzDate: (time) => uPlot.tzDate(new Date(time), zoneName()),
      padding: [8, 20, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { setScale: false, dist: LEAST_DRAG } },
      scales: { x: { range: (_, min, max) => [min, max] }, y: { range: () => [0, this.tallest] } },
      series: [{}, { paths: () => null, points: { show: false } }],
      axes: [
        {
          ...axis,
          size: 24,
          space: 96,
          grid: { show: false },
          values: (_, times, _axis, _space, step) => times.map((time) => tickText(time, step)),
        },
        {
          ...axis,
          size: 56,
          space: 26,
          incrs: [...Array(12).keys()].flatMap((power) => [1, 2, 5].map((digit) => digit * 10 ** power)),
          values: (_, counts) => counts.map(shortCountText),
        },
      ],
      hooks: {
        draw: [() => this.paint()],
        setCursor: [({ cursor: { left = -1 } }) => events.onHover(left < 0 ? undefined : this.barAt(left))],
        setSelect: [
          (plot) => {
            const { left, width } = plot.select;
            plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
            if (width > 0) events.onChoose(this.barAt(left), this.barAt(left + width));
          },
        ],
      },
    };
    this.plot = new uPlot(options, [[], []], parent);
    // uPlot keeps the click that ends a drag to itself.
    this.plot.over.addEventListener('click', ({ offsetX }) =>
      events.onChoose(this.barAt(offsetX), this.barAt(offsetX)),
    );
  }

  /** The area of the bars, over which other things can be laid. */
  get area(): HTMLElement {
    return this.plot.over;
  }

  show(timeline: Timeline): void {
    const { start, widthMs, length, levels } = timeline;
    const totals = Array.from({ length }, (_, bar) => levels.reduce((sum, { counts }) => sum + counts[bar], 0));
    this.timeline = timeline;
    this.tallest = Math.max(1, ...totals);
    this.plot.setData([
      [start, start + length * widthMs],
      [0, this.tallest],
    ]);
  }

  /** For a new size or theme. */
  redraw(): void {
    const { clientWidth: width, clientHeight: height } = this.plot.root.parentElement!;
    this.plot.setSize({ width, height });
  }

  destroy(): void {
    this.plot.destroy();
  }

  private barAt(left: number): number {
    const { length } = this.timeline;
    return Math.max(0, Math.min(length - 1, Math.floor((left / this.area.clientWidth) * length)));
  }

  /** The most severe level is at the bottom, where its bars can be compared. */
  private paint(): void {
    const { ctx, bbox } = this.plot;
    const { length, levels } = this.timeline;
    const step = bbox.width / length;
    const gap = step > 4 * devicePixelRatio ? Math.round(devicePixelRatio) : 0;
    const inset = Math.round(Math.max(0, step - MOST_WIDTH * devicePixelRatio) / 2);
    const heights = new Float64Array(length);
    ctx.save();
    for (const { name, counts } of levels) {
      ctx.fillStyle = styleOf(`bar-${toneOf(name)}`);
      for (const [bar, count] of counts.entries()) {
        if (count === 0) continue;
        const [left, right] = [bar, bar + 1].map((edge) => Math.round(bbox.left + edge * step));
        const bottom = Math.round(heights[bar]);
        heights[bar] += Math.max((count / this.tallest) * bbox.height, LEAST_HEIGHT * devicePixelRatio);
        const top = Math.round(heights[bar]);
        ctx.fillRect(left + inset, bbox.top + bbox.height - top, right - left - gap - 2 * inset, top - bottom);
      }
    }
    ctx.restore();
  }
}
