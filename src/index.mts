// The types of `import ... from 'millrace'`. The module itself is entries/index.mts.
import millrace from './index.js';

export * from './api.js';
export { config, transports } from './index.js';
export declare const exceptions: typeof millrace.exceptions;
export declare const rejections: typeof millrace.rejections;
export default millrace;
