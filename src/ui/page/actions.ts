// The changes to the view that several parts of the page can make.
import { allConditions, wordOf } from '../conditions';
import type { View } from '../view';
import { isoOf } from './format';
import type { ChangeView } from './use-view';

export const UNFILTERED = { where: '', grep: '', since: '', until: '', hidden: [], around: '' };

const toggled = (list: string[], item: string): string[] =>
  list.includes(item) ? list.filter((other) => other !== item) : [...list, item];

export function actionsFor(view: View, changeView: ChangeView) {
  /** A change to which records are shown starts again from the newest. */
  const filter = (change: Partial<View>): void => changeView({ around: '', ...change });
  return {
    filter,
    narrow: (path: string, operator: '=' | '!=', literal: string): void =>
      filter({ where: allConditions([view.where, `${wordOf(path)} ${operator} ${literal}`]) }),
    showOnly: (where: string): void => changeView({ ...UNFILTERED, where, around: view.open, isLive: false }),
    showAround: (id: string): void => changeView({ ...UNFILTERED, around: id, isLive: false }),
    /** `until` is the first millisecond after the range. */
    zoom: (from: number, until: number): void =>
      filter({ since: isoOf(Math.floor(from)), until: isoOf(Math.ceil(until) - 1), isLive: false }),
    toggleLevel: (level: string): void => filter({ hidden: toggled(view.hidden, level) }),
    toggleColumn: (path: string): void => changeView({ columns: toggled(view.columns, path) }),
    /** A range that has an end would let no new record in. */
    toggleLive: (): void =>
      view.isLive ? changeView({ isLive: false }) : filter({ isLive: true, until: '', open: '' }),
    open: (id: string): void => changeView({ open: id }, true),
  };
}

export type Actions = ReturnType<typeof actionsFor>;
