// `millrace/testing`
export { type ConformanceOptions, checkTransport, type TransportCheck, transportChecks } from './conformance';
export { type ManualClock, useManualClock } from './manual-clock';
export { RecordingTransport, type RecordingTransportOptions } from './recording-transport';
export type { TransportSubject } from './transport-rules';
