import { useEffect, useState } from 'preact/hooks';
import { paramsOf, type View, viewOf } from '../view';

const viewInUrl = (): View => viewOf(new URLSearchParams(location.search));

/** With `isMinor`, the Back button passes over the change. */
export type ChangeView = (change: Partial<View>, isMinor?: boolean) => void;

/** The view, which lives in the URL. */
export function useView(): [View, ChangeView] {
  const [view, setView] = useState(viewInUrl);
  useEffect(() => {
    const onBack = (): void => setView(viewInUrl());
    addEventListener('popstate', onBack);
    return () => removeEventListener('popstate', onBack);
  }, []);
  const changeView: ChangeView = (change, isMinor = false) => {
    const params = `${paramsOf({ ...viewInUrl(), ...change })}`;
    if (params === `${paramsOf(viewInUrl())}`) return;
    history[isMinor ? 'replaceState' : 'pushState'](null, '', params ? `?${params}` : location.pathname);
    setView(viewInUrl());
  };
  return [view, changeView];
}
