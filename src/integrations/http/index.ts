export { type FetchLogOptions, type LoggedRequest, logFetch } from './fetch';
export { logRequests, type RequestMiddleware } from './node';
export type { RequestLogOptions, RequestSummary } from './options';
