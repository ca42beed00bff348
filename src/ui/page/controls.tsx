// The small parts that the rest is made of.

import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { escapeRegExp } from '../../util/regexp';
import { visible } from './format';
import { Icon, type IconName } from './icons';

const COPIED_MS = 1500;

interface ButtonProps extends JSX.ButtonHTMLAttributes<HTMLButtonElement> {
  icon?: IconName;
  /** The name of a button that has only an icon. */
  label?: string;
}

export const Button = ({ icon, label, children, ...rest }: ButtonProps): JSX.Element => (
  <button type="button" class={children ? 'button' : 'icon-button'} aria-label={label} title={label} {...rest}>
    {icon && <Icon name={icon} />}
    {children && <span>{children}</span>}
  </button>
);

export function CopyButton({ text, icon = 'copy', children, ...rest }: ButtonProps & { text: string }): JSX.Element {
  const [outcome, setOutcome] = useState('');
  async function copy(): Promise<void> {
    setOutcome(
      await navigator.clipboard.writeText(text).then(
        () => 'Copied',
        () => 'The browser refused',
      ),
    );
    setTimeout(() => setOutcome(''), COPIED_MS);
  }
  return (
    <Button icon={outcome === 'Copied' ? 'check' : icon} onClick={copy} {...rest}>
      {outcome || children}
    </Button>
  );
}

interface PopupProps {
  label: string;
  onClose(): void;
  children: ComponentChildren;
}

/** Takes the focus, and gives it back. It closes on Escape, and when a click or the focus goes outside its parent. */
export function Popup({ label, onClose, children }: PopupProps): JSX.Element {
  const element = useRef<HTMLDivElement>(null);
  const stops = (): HTMLElement[] => [...element.current!.querySelectorAll<HTMLElement>('button, input')];

  useLayoutEffect(() => {
    const popup = element.current!;
    const parent = popup.parentElement!;
    const opener = parent.querySelector('button');
    const closeIfOutside = ({ target }: Event): void => {
      if (!parent.contains(target as Node)) onClose();
    };
    stops()[0]?.focus({ preventScroll: true });
    popup.scrollIntoView({ block: 'nearest' });
    for (const name of ['pointerdown', 'focusin']) addEventListener(name, closeIfOutside);
    return () => {
      for (const name of ['pointerdown', 'focusin']) removeEventListener(name, closeIfOutside);
      if (popup.contains(document.activeElement)) opener?.focus();
    };
  }, []);

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const all = stops();
    if (step) all.at((all.indexOf(document.activeElement as HTMLElement) + step) % all.length)?.focus();
    else if (event.key === 'Escape') onClose();
    else return;
    event.preventDefault();
  }

  return (
    <div class="popup" role="dialog" aria-label={label} ref={element} onKeyDown={onKeyDown}>
      {children}
    </div>
  );
}

/** Text with each occurrence of `part`, in any case, marked. */
export function Marked({ text, part }: { text: string; part: string }): JSX.Element {
  const pieces = part ? text.split(new RegExp(`(${escapeRegExp(part)})`, 'i')) : [text];
  return <>{pieces.map((piece, i) => (i % 2 === 1 ? <mark key={i}>{visible(piece)}</mark> : visible(piece)))}</>;
}
