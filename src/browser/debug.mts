export { debug as default } from '../debug/factory.js';
