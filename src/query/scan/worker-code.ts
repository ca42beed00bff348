// The program of worker-main.ts as text, which survives an application's bundler. The build puts it in a file of its
// own, which the command and the library share, and which is loaded only when a scan starts threads.
export const workerCode: string = BUILD.scanThread;
