export * from '../integrations/http/index.js';
