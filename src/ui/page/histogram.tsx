import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Timeline } from '../protocol';
import { Chart } from './chart';
import { countText, levelText, spanText, toneOf } from './format';

interface Props {
  timeline: Timeline;
  /** The time that the list is scrolled to. */
  position?: number;
  /** `until` is the first millisecond after the range. */
  onZoom(from: number, until: number): void;
}

export function Histogram(props: Props): JSX.Element {
  const { timeline, position } = props;
  const { start, widthMs, length, levels } = timeline;
  const element = useRef<HTMLDivElement>(null);
  const chart = useRef<Chart>();
  const latest = useRef(props);
  const [hovered, setHovered] = useState<number>();
  latest.current = props;

  useLayoutEffect(() => {
    function onChoose(first: number, last: number): void {
      const { timeline: now, onZoom } = latest.current;
      onZoom(now.start + first * now.widthMs, now.start + (last + 1) * now.widthMs);
    }
    const made = new Chart(element.current!, { onChoose, onHover: setHovered });
    const redraw = (): void => made.redraw();
    const observer = new ResizeObserver(redraw);
    chart.current = made;
    observer.observe(element.current!);
    addEventListener('themechange', redraw);
    return () => {
      removeEventListener('themechange', redraw);
      observer.disconnect();
      made.destroy();
    };
  }, []);
  useLayoutEffect(() => chart.current!.show(timeline), [timeline]);

  const leftOf = (bar: number): string => `${(100 * Math.max(0, Math.min(bar, length))) / length}%`;
  const bar = hovered !== undefined && hovered < length ? hovered : undefined;
  const description = `Records by level, ${spanText(start, start + length * widthMs)}. Drag to zoom in.`;
  return (
    <div class="histogram">
      <div class="canvas" ref={element} role="img" aria-label={description} />
      <div class="overlay">
        {position !== undefined && <i class="position" style={{ left: leftOf((position - start) / widthMs) }} />}
        {bar !== undefined && (
          <div class="tooltip" data-side={bar > length / 2 ? 'left' : 'right'} style={{ left: leftOf(bar + 0.5) }}>
            <header>{spanText(start + bar * widthMs, start + (bar + 1) * widthMs)}</header>
            {levels
              .filter(({ counts }) => counts[bar] > 0)
              .map(({ name, counts }) => (
                <p key={name} data-tone={toneOf(name)}>
                  <i class="swatch" /> {levelText(name)} <b>{countText(counts[bar])}</b>
                </p>
              ))}
            <footer>Click or drag to zoom in</footer>
          </div>
        )}
      </div>
    </div>
  );
}
