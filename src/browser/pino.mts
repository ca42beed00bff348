export * from '../integrations/pino/index.js';
