import { useEffect, useRef } from 'preact/hooks';

const ACTIVATING_KEYS = ['Enter', ' '];

/** Shortcuts for the whole page, by the name of the key. They give way to typing, and to what the focus is on. */
export function useKeys(actions: Record<string, (() => void) | undefined>): void {
  const latest = useRef(actions);
  latest.current = actions;
  useEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      const { key, ctrlKey, metaKey, altKey, defaultPrevented } = event;
      const target = event.target as HTMLElement;
      if (ctrlKey || metaKey || altKey || defaultPrevented || target.closest('input, dialog, .popup')) return;
      const action = latest.current[key];
      if (!action || (ACTIVATING_KEYS.includes(key) && target.closest('button, summary'))) return;
      event.preventDefault();
      action();
    }
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, []);
}
