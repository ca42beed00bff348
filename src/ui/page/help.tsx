import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Button } from './controls';

const KEYS = [
  ['/', 'Write a condition'],
  ['f', 'Find text'],
  ['t', 'Choose a time range'],
  ['↑ ↓', 'Move through the records'],
  ['Home End', 'The newest, the oldest'],
  ['Enter Esc', 'Open a record, close it'],
  ['+ -', 'Zoom in, zoom out'],
  ['[ ]', 'Earlier, later'],
  ['l', 'Live on or off'],
  ['r', 'Search again'],
  ['s', 'Show or hide the fields'],
  ['c', 'Copy the command'],
];

const CONDITIONS = [
  ['status >= 500', 'also = != < <= >'],
  ['path ~ checkout', 'contains, in any case'],
  ['method in (PUT, POST)', 'one of several'],
  ['path matches "^/v[12]/"', 'a regular expression'],
  ['durationMs > 2s', 'a length of time'],
  ['level >= warn', 'this level and worse'],
  ['exists(error.code)', 'has the field'],
  ['a = 1 and not (b = 2 or c = 3)', 'together'],
];

export function Help({ onClose }: { onClose(): void }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current!.showModal(), []);
  return (
    <dialog class="help" ref={dialog} onClose={onClose} aria-label="Keys and conditions">
      <Button icon="close" label="Close" onClick={() => dialog.current!.close()} />
      <dl>
        <h2>Keys</h2>
        {KEYS.map(([keys, meaning]) => (
          <div key={keys}>
            <dt>
              {keys.split(' ').map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dt>
            <dd>{meaning}</dd>
          </div>
        ))}
      </dl>
      <dl>
        <h2>Conditions</h2>
        {CONDITIONS.map(([example, meaning]) => (
          <div key={example}>
            <dt>
              <code>{example}</code>
            </dt>
            <dd>{meaning}</dd>
          </div>
        ))}
      </dl>
    </dialog>
  );
}
