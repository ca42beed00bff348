// One record: its errors laid out, and its fields, each of which can narrow the view.
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { wordOf } from '../conditions';
import type { RecordDetail, RecordError, RecordField } from '../protocol';
import type { View } from '../view';
import type { Actions } from './actions';
import { Button, CopyButton, Marked, Popup } from './controls';
import { levelText, localOf, sentence, toneOf, visible } from './format';
import { ask, Refused } from './requests';

/** The fields that tie the records of one request together. */
const LINKING_FIELD = /(?:^|\.)(?:x-)?(?:req(?:uest)?|trace|correlation)[-_.]?id$/i;
const FRAME = /^(at (?:async )?)(.*?)( ?\(.*\))?$/;
const NOT_OWN_CODE = /node_modules|node:|<anonymous>\)|^\.\.\./;

function Frame({ text }: { text: string }): JSX.Element {
  const [, at, name = text, place] = FRAME.exec(text.slice(0, 2000)) ?? [];
  return (
    <li data-own={!NOT_OWN_CODE.test(text)}>
      <small>{at}</small>
      {name}
      <small>{place}</small>
    </li>
  );
}

const ErrorBlock = ({ error: { path, depth, heading, frames } }: { error: RecordError }): JSX.Element => (
  <section class="error" data-cause={depth > 0} style={{ marginLeft: Math.min(depth, 4) * 12 }}>
    <h3>{depth > 0 ? 'Caused by' : path || 'stack'}</h3>
    <p>{visible(heading)}</p>
    <ol>
      {frames.map((text, i) => (
        <Frame key={i} text={visible(text)} />
      ))}
    </ol>
  </section>
);

function FieldRow({ field, view, actions }: { field: RecordField; view: View; actions: Actions }): JSX.Element {
  const { path, text, kind, literal } = field;
  const [isOpen, setOpen] = useState(false);
  const closingAfter = (action: () => void) => (): void => {
    setOpen(false);
    action();
  };
  return (
    <div class="field">
      <dt>{visible(path)}</dt>
      <dd>
        <button
          type="button"
          class="value"
          data-kind={kind}
          aria-label={`${path}: ${text.slice(0, 200)}`}
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        >
          <Marked text={text || '""'} part={view.grep} />
        </button>
        {isOpen && (
          <Popup label={path} onClose={() => setOpen(false)}>
            <div class="menu">
              {literal !== undefined && (
                <>
                  <Button icon="plus" onClick={closingAfter(() => actions.narrow(path, '=', literal))}>
                    Only this value
                  </Button>
                  <Button icon="minus" onClick={closingAfter(() => actions.narrow(path, '!=', literal))}>
                    All but this value
                  </Button>
                </>
              )}
              <Button icon="column" onClick={closingAfter(() => actions.toggleColumn(path))}>
                {view.columns.includes(path) ? 'Remove the column' : 'Show as a column'}
              </Button>
              <CopyButton text={text}>Copy the value</CopyButton>
            </div>
          </Popup>
        )}
      </dd>
    </div>
  );
}

export function RecordPanel({ view, actions }: { view: View; actions: Actions }): JSX.Element {
  const [{ detail, failure }, setLoaded] = useState<{ detail?: RecordDetail; failure?: string }>({});
  useEffect(() => {
    const controller = new AbortController();
    ask<RecordDetail>('record', {}, { id: view.open }, controller.signal).then(
      (loaded) => setLoaded({ detail: loaded }),
      (error) => {
        const reason = error instanceof Refused ? error.message : 'the record could not be fetched';
        if (!controller.signal.aborted) setLoaded({ failure: reason });
      },
    );
    return () => controller.abort();
  }, [view.open]);

  const local = detail?.time === undefined ? undefined : localOf(detail.time);
  const links = detail?.fields.filter(({ path, literal }) => literal !== undefined && LINKING_FIELD.test(path));
  return (
    <aside class="record" aria-label="Record" data-tone={toneOf(detail?.level)}>
      <header>
        {detail?.level && <span class="badge">{levelText(detail.level)}</span>}
        <time>{local && `${local.date} ${local.clock}${local.millis}`}</time>
        <Button icon="close" label="Close the record (Esc)" onClick={() => actions.open('')} />
      </header>
      {failure && <p class="placeholder">{sentence(failure)}</p>}
      {detail && (
        <div class="content">
          <h2>{visible(detail.message)}</h2>
          <div class="record-actions">
            {links?.map(({ path, literal }) => (
              <Button key={path} icon="link" onClick={() => actions.showOnly(`${wordOf(path)} = ${literal}`)}>
                Same {path}
              </Button>
            ))}
            <Button icon="around" onClick={() => actions.showAround(view.open)}>
              Records around it
            </Button>
            <CopyButton text={detail.written} title="Copy the record as it was written">
              Copy
            </CopyButton>
          </div>
          {detail.errors.map((error, i) => (
            <ErrorBlock key={i} error={error} />
          ))}
          <dl>
            {detail.fields.map((field) => (
              <FieldRow key={field.path} field={field} view={view} actions={actions} />
            ))}
          </dl>
          <footer>
            {detail.isCutShort && <p>This record is too long to be shown whole. The command prints all of it.</p>}
            From {detail.source}
          </footer>
        </div>
      )}
    </aside>
  );
}
