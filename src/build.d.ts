/** Constants that scripts/build.js fills in. */
declare const BUILD: {
  version: string;
  /** The code of File's writer thread. As a string, it survives an application's bundler. */
  writerThread: string;
  /** The code of the threads that scan large logs. */
  scanThread: string;
};
