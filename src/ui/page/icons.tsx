import type { JSX } from 'preact';

const circle = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

/** Outlines on a square of 16. */
const PATHS = {
  around: 'M2.5 8h11M5.5 5 8 2.5 10.5 5M5.5 11 8 13.5 10.5 11',
  check: 'm3 8.5 3.5 3.5L13 4.5',
  chevron: 'm6 4 4 4-4 4',
  clock: `${circle(8, 8, 5.75)}M8 5v3l2 1.5`,
  close: 'm4 4 8 8M12 4l-8 8',
  column: 'M2.5 3h11v10h-11zM9.5 3v10',
  copy: 'M5.5 5.5h8v8h-8zM2.5 10.5v-8h8',
  filter: 'M2.5 3.5h11L9.5 8.5v4l-3 1v-5z',
  help: `${circle(8, 8, 6)}M6.3 6.5a1.75 1.75 0 1 1 2.5 1.5q-.8.4-.8 1M8 11.2v.1`,
  link: 'm6.5 9.5 3-3M7 4.5l1-1a3 3 0 0 1 4.5 4.5l-1 1M9 11.5l-1 1A3 3 0 0 1 3.5 8l1-1',
  minus: `${circle(8, 8, 5.75)}M5.5 8h5`,
  panel: 'M2.5 3h11v10h-11zM6.5 3v10',
  plus: `${circle(8, 8, 5.75)}M5.5 8h5M8 5.5v5`,
  refresh: 'M13 8a5 5 0 1 1-1.5-3.5L13 6M13 2.5V6H9.5',
  search: `${circle(7, 7, 4.25)}M10.2 10.2l3.3 3.3`,
  terminal: 'm3 4.5 3.5 3.5L3 11.5M8.5 12H13',
  theme: 'M13.5 9.5a5.75 5.75 0 1 1-7-7 5.5 5.5 0 0 0 7 7z',
  up: 'M8 13V3.5M4 7l4-4 4 4',
  warning: 'M8 2.5 14 13H2zM8 6.5v3M8 11.2v.1',
  zoomOut: `${circle(7, 7, 4.25)}M10.2 10.2l3.3 3.3M5.25 7h3.5`,
};

export type IconName = keyof typeof PATHS;

export const Icon = ({ name }: { name: IconName }): JSX.Element => (
  <svg class={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden="true">
    <path d={PATHS[name]} />
  </svg>
);
