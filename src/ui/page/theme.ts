// Light or dark: as the system has it, unless the other was chosen here.

const KEY = 'millrace-theme';
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
let chosen: string | null = null;

try {
  chosen = localStorage.getItem(KEY);
} catch {
  // Storage is switched off.
}

/** Sends `themechange` to the window, for what is painted and not styled. */
export function applyTheme(): void {
  document.documentElement.dataset.theme = chosen ?? (systemIsDark.matches ? 'dark' : 'light');
  dispatchEvent(new Event('themechange'));
}

export function switchTheme(): void {
  chosen = document.documentElement.dataset.theme === 'dark' ? 'light' : 'dark';
  applyTheme();
  try {
    localStorage.setItem(KEY, chosen);
  } catch {
    // The choice lasts as long as the page.
  }
}

systemIsDark.addEventListener('change', applyTheme);
