import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { View } from '../view';
import { Button, Popup } from './controls';
import { momentText, spanText, zoneName } from './format';

type Range = Pick<View, 'since' | 'until'>;

const PRESETS = new Map([
  ['', 'All time'],
  ['5m', 'Last 5 minutes'],
  ['15m', 'Last 15 minutes'],
  ['1h', 'Last hour'],
  ['6h', 'Last 6 hours'],
  ['1d', 'Last 24 hours'],
  ['7d', 'Last 7 days'],
]);
/** As a zoom writes it. */
const EXACT = /^\d{4}-.*T.*(?:Z|[+-]\d\d:\d\d)$/;

function labelOf({ since, until }: Range): string {
  const [from, last] = [since, until].map((text) => (EXACT.test(text) ? Date.parse(text) : Number.NaN));
  if (from <= last) return spanText(from, last + 1);
  const start = Number.isNaN(from) ? since : momentText(from);
  const end = Number.isNaN(last) ? until : momentText(last);
  if (!until) return PRESETS.get(since) ?? `Since ${start}`;
  return since ? `${start} – ${end}` : `Until ${end}`;
}

export function TimeRange({ range, onChange }: { range: Range; onChange(range: Range): void }): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const choose = (chosen: Range): void => {
    setOpen(false);
    onChange(chosen);
  };
  const onSubmit = (event: JSX.TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    choose({ since: `${form.get('since')}`.trim(), until: `${form.get('until')}`.trim() });
  };
  return (
    <div class="time-range" data-set={Boolean(range.since || range.until)}>
      <Button id="time" icon="clock" title="Time range (t)" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        {labelOf(range)}
      </Button>
      {isOpen && (
        <Popup label="Time range" onClose={() => setOpen(false)}>
          <div class="menu">
            {[...PRESETS].map(([since, name]) => (
              <Button
                key={name}
                aria-current={since === range.since && !range.until}
                onClick={() => choose({ since, until: '' })}
              >
                {name}
              </Button>
            ))}
          </div>
          <form onSubmit={onSubmit}>
            <label>
              From
              <input name="since" defaultValue={range.since} placeholder="yesterday 9am" autocomplete="off" />
            </label>
            <label>
              Until
              <input name="until" defaultValue={range.until} placeholder="now" autocomplete="off" />
            </label>
            <p>A date, an age such as 90m, or plain English. Times are in {zoneName()}.</p>
            <Button type="submit">Apply</Button>
          </form>
        </Popup>
      )}
    </div>
  );
}
