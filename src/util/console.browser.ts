// console.ts for a page, where no bridge replaces the console's methods.
export const uncaptured = (name: 'log' | 'warn' | 'error'): ((...values: unknown[]) => void) =>
  console[name].bind(console);

export function notice(text: string): void {
  console.error(`[millrace] ${text}`);
}
