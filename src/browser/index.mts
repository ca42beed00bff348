import {
  addColors,
  config,
  createLogger,
  format,
  getLogger,
  init,
  Logger,
  lazy,
  setLevel,
  TokenBucket,
  transports,
  withContext,
} from './api.js';

export * from './api.js';
// Spelled out, since a bundler cannot drop the unused parts of a namespace object.
export default {
  addColors,
  config,
  createLogger,
  format,
  getLogger,
  init,
  Logger,
  lazy,
  setLevel,
  TokenBucket,
  transports,
  withContext,
};
