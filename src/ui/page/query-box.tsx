// The box for a condition, which completes names and values and points at a mistake.
import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { mistakeIn } from '../conditions';
import { complete, type KnownFields } from './completion';
import { sentence } from './format';
import { Icon } from './icons';

/** How long typing must rest before a mistake is pointed out. */
const REST_MS = 600;
/** Text with none of these was meant to be searched for. */
const LIKE_CONDITION = /[=<>~()"]|\s(?:matches|in)\s*$|\smatches\s/i;

interface Props {
  value: string;
  fields: KnownFields;
  onSubmit(condition: string): void;
  onPlainText(text: string): void;
}

export function QueryBox({ value, fields, onSubmit, onPlainText }: Props): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState(value);
  /** Where the caret is, while suggestions are wanted. */
  const [caret, setCaret] = useState<number>();
  const [chosen, setChosen] = useState(-1);
  const [stage, setStage] = useState<'typing' | 'resting' | 'submitted'>('submitted');
  const [scrollLeft, setScrollLeft] = useState(0);

  useLayoutEffect(() => {
    setText(value);
    setStage('submitted');
  }, [value]);
  useEffect(() => {
    if (stage !== 'typing') return;
    const timer = setTimeout(() => setStage((now) => (now === 'typing' ? 'resting' : now)), REST_MS);
    return () => clearTimeout(timer);
  }, [text, stage]);

  const { start = 0, suggestions = [] } = caret === undefined ? {} : complete(text.slice(0, caret), fields);
  const found = mistakeIn(text);
  const isPlainText = found !== undefined && !LIKE_CONDITION.test(text);
  // A condition that is only unfinished is no mistake until it is submitted.
  const isEvident = stage === 'resting' && !isPlainText && found && found.column <= text.trimEnd().length;
  const mistake = suggestions.length === 0 && (stage === 'submitted' || isEvident) ? found : undefined;

  function edit(): void {
    const { value: typed, selectionStart } = input.current!;
    setText(typed);
    setCaret(selectionStart ?? undefined);
    setChosen(-1);
    setStage('typing');
  }

  function accept(index: number): void {
    input.current!.setRangeText(`${suggestions[index].text} `, start, caret!, 'end');
    edit();
  }

  function submit(): void {
    setCaret(undefined);
    setStage('submitted');
    if (isPlainText) {
      setText('');
      onPlainText(text.trim());
    } else if (found) input.current!.setSelectionRange(found.column - 1, found.column - 1);
    else onSubmit(text.trim());
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key, shiftKey, isComposing } = event;
    const count = suggestions.length;
    if (isComposing) return;
    if (key === 'ArrowDown' && count === 0) edit();
    else if (key === 'ArrowDown') setChosen((chosen + 1) % count);
    else if (key === 'ArrowUp' && count > 0) setChosen((Math.max(chosen, 0) + count - 1) % count);
    else if (key === 'Tab' && !shiftKey && count > 0 && (chosen >= 0 || start < caret!)) accept(Math.max(chosen, 0));
    else if (key === 'Enter') chosen >= 0 && count > 0 ? accept(chosen) : submit();
    else if (key === 'Escape') count > 0 ? setCaret(undefined) : input.current!.blur();
    else return void (/^(?:Arrow|Home|End)/.test(key) && setCaret(undefined));
    event.preventDefault();
  }

  const at = (mistake?.column ?? 1) - 1;
  const leftOf = (column: number): string => `clamp(0px, ${column}ch + 18px - ${scrollLeft}px, 100% - 44ch)`;
  return (
    <div class="text-box query" data-invalid={mistake !== undefined}>
      <Icon name="filter" />
      <input
        id="where"
        ref={input}
        value={text}
        placeholder="Filter, as in: status >= 500 and path ~ /api"
        aria-label="Condition"
        role="combobox"
        aria-expanded={suggestions.length > 0}
        aria-controls="suggestions"
        aria-activedescendant={chosen >= 0 ? `suggestion-${chosen}` : undefined}
        aria-invalid={mistake !== undefined}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        onInput={edit}
        onKeyDown={onKeyDown}
        onClick={() => (text === '' ? edit() : setCaret(undefined))}
        onBlur={() => setCaret(undefined)}
        onScroll={() => setScrollLeft(input.current!.scrollLeft)}
      />
      <kbd>{text.trim() === value ? '/' : 'Enter'}</kbd>
      {mistake && (
        <>
          <div class="underlay" aria-hidden="true">
            <span style={{ marginLeft: -scrollLeft }}>{text.slice(0, at)}</span>
            <u>{/^\S+/.exec(text.slice(at))?.[0] ?? '\u00a0'}</u>
          </div>
          <div class="mistake" role="alert" style={{ left: leftOf(at) }}>
            <b>Column {mistake.column}</b> {sentence(mistake.problem)}
          </div>
        </>
      )}
      {suggestions.length > 0 && (
        <div class="suggestions" id="suggestions" role="listbox" style={{ left: leftOf(start) }}>
          {suggestions.map(({ text: word, hint }, i) => (
            <div
              key={word}
              id={`suggestion-${i}`}
              role="option"
              tabIndex={-1}
              aria-selected={i === chosen}
              onMouseDown={(event) => {
                event.preventDefault();
                accept(i);
              }}
            >
              <span>{word}</span>
              <small>{hint}</small>
            </div>
          ))}
        </div>
      )}
    </div>
  );
}

/** The box for text to find in any value. */
export function TextBox({ value, onSubmit }: Pick<Props, 'value' | 'onSubmit'>): JSX.Element {
  const [text, setText] = useState(value);
  useLayoutEffect(() => setText(value), [value]);
  return (
    <div class="text-box find">
      <Icon name="search" />
      <input
        id="grep"
        value={text}
        placeholder="Find text"
        aria-label="Find text"
        autocomplete="off"
        spellcheck={false}
        onInput={({ currentTarget }) => {
          setText(currentTarget.value);
          if (currentTarget.value === '') onSubmit('');
        }}
        onKeyDown={({ key, currentTarget, isComposing }) => {
          if (key === 'Enter' && !isComposing) onSubmit(text);
          if (key === 'Escape') currentTarget.blur();
        }}
      />
      <kbd>{text === value ? 'f' : 'Enter'}</kbd>
    </div>
  );
}
