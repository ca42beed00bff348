export { captureConsole } from './console';
export { type CaptureDebugOptions, captureDebug } from './debug-package';
