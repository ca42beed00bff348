// The side panel: each field's commonest values, and percentiles of numbers.
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { escapeControls } from '../../util/controls';
import type { FieldStats } from '../protocol';
import { filterKeyOf } from '../view';
import type { Actions } from './actions';
import { Button } from './controls';
import { countText, numberText, plural, sentence, shareText, shortCountText } from './format';
import { Icon } from './icons';
import { ask } from './requests';
import type { Answered } from './use-search';

const ID_NAME = /(?:^|[._-])p?id$|Id$|ID$/;

interface Props {
  answered: Answered;
  columns: string[];
  actions: Actions;
}

/** Whether its commonest values make up enough of it to be worth a look. Those of an id or a duration do not. */
const hasCommonValues = ({ values, count }: FieldStats): boolean =>
  values.length > 0 && values[0].count > 1 && values.reduce((sum, value) => sum + value.count, 0) >= count / 4;

/** Whether it tells the matches apart. Such fields come first, and start open. */
function isTelling(field: FieldStats, size: number): boolean {
  const isQuantity = field.numbers !== undefined && !ID_NAME.test(field.path);
  return field.count >= size / 10 && field.values.length > 1 && (isQuantity || hasCommonValues(field));
}

/** Counts a field in all matches, once that has been asked for. */
function useExactStats({ view, overview }: Answered, path: string) {
  const [exact, setExact] = useState<{ stats?: FieldStats; failure?: string; records: number }>();
  const isWanted = exact !== undefined;
  useEffect(() => setExact(undefined), [filterKeyOf(view)]);
  useEffect(() => {
    if (!isWanted) return;
    const controller = new AbortController();
    ask<FieldStats>('field', view, { path }, controller.signal).then(
      (stats) => setExact({ ...exact, stats }),
      (error) => controller.signal.aborted || setExact({ ...exact, failure: error.message }),
    );
    return () => controller.abort();
  }, [isWanted]);
  return [exact, () => setExact({ records: overview.records })] as const;
}

function Field({ sampled, answered, columns, actions }: Props & { sampled: FieldStats }): JSX.Element {
  const { fields, records, state } = answered.overview;
  const [exact, countAll] = useExactStats(answered, sampled.path);
  const [choice, setChoice] = useState<boolean>();
  const field = exact?.stats ?? sampled;
  const { path, count, values, numbers } = field;
  const size = exact?.stats ? exact.records : fields.size;
  const isExact = exact?.stats !== undefined || fields.basis === 'all';
  const isOpen = choice ?? isTelling(sampled, fields.size);
  const isColumn = columns.includes(path);
  return (
    <section class="field-stats" aria-label={path}>
      <h3>
        <button type="button" aria-expanded={isOpen} onClick={() => setChoice(!isOpen)}>
          <Icon name="chevron" />
          <span>{escapeControls(path)}</span>
          {count < size && <small title="The share of the records that have it">{shareText(count / size)}</small>}
        </button>
        {path !== 'message' && (
          <Button
            icon="column"
            label={`Show ${path} as a column`}
            aria-pressed={isColumn}
            onClick={() => actions.toggleColumn(path)}
          />
        )}
      </h3>
      {isOpen && numbers && (
        <dl class="numbers">
          {Object.entries(isExact ? numbers : { p50: numbers.p50, p99: numbers.p99 }).map(([name, value]) => (
            <div key={name} title={`${value}`}>
              <dt>{name}</dt>
              <dd>{numberText(value)}</dd>
            </div>
          ))}
        </dl>
      )}
      {isOpen &&
        (!numbers || hasCommonValues(field) || choice) &&
        values.map(({ text, literal, count: times }) => (
          <div class="common-value" key={literal} style={{ '--share': `${(100 * times) / count}%` }}>
            <button
              type="button"
              title={`Only ${path} = ${literal}`}
              onClick={() => actions.narrow(path, '=', literal)}
            >
              <span>{escapeControls(text) || '""'}</span>
              <small>{isExact ? shortCountText(times) : shareText(times / count)}</small>
            </button>
            <Button icon="minus" label={`All but ${text}`} onClick={() => actions.narrow(path, '!=', literal)} />
          </div>
        ))}
      {isOpen && values.length === 0 && <p class="note">Its values are too long to list.</p>}
      {isOpen && exact && (
        <p class="note">
          {exact.failure
            ? sentence(exact.failure)
            : `${exact.stats ? 'Of' : 'Counting'} all ${countText(exact.records)}`}
        </p>
      )}
      {isOpen && !exact && !isExact && state === 'done' && (
        <button type="button" class="note count-all" onClick={countAll}>
          Count all {shortCountText(records)}
        </button>
      )}
    </section>
  );
}

export function FieldsPanel(props: Props): JSX.Element {
  const { size, basis, fields } = props.answered.overview.fields;
  const rankOf = (field: FieldStats): number => (!isTelling(field, size) ? 2 : field.count < size / 2 ? 1 : 0);
  const sorted = fields.toSorted((a, b) => rankOf(a) - rankOf(b) || a.path.localeCompare(b.path));
  const bases = {
    all: `in ${plural(size, 'record')}`,
    sample: `in a sample of ${countText(size)}`,
    newest: `in the newest ${countText(size)}`,
  };
  return (
    <aside class="fields" aria-label="Fields">
      <header>
        Fields <small>{size > 0 && bases[basis]}</small>
      </header>
      {sorted.map((field) => (
        <Field key={field.path} sampled={field} {...props} />
      ))}
    </aside>
  );
}
