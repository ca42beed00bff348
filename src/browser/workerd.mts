// The browser build, for Cloudflare's workerd. With the flag `nodejs_als`, or `nodejs_compat` and a date before
// 2024-09-23, an import is the only way to AsyncLocalStorage. With neither flag a static import would stop the worker.
import { shared } from '../core/record/shared.js';

export * from './index.mjs';
export { default } from './index.mjs';

/** Not a literal, so that bundlers neither look for the module nor warn of it. */
const ASYNC_HOOKS = ['node', 'async_hooks'].join(':');

// This settles before the first request arrives. If it fails, a context lasts until its task returns, as in a browser.
import(/* webpackIgnore: true */ /* @vite-ignore */ ASYNC_HOOKS).then(
  ({ AsyncLocalStorage }) => {
    shared.context ??= new AsyncLocalStorage();
  },
  () => {},
);
