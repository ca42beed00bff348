import millrace from './index.js';

export * from './api.js';
export const { exceptions, rejections } = millrace;
export default millrace;
