// Levels of your own. Each gets a method, which TypeScript infers too. A lower number is more severe.
const { addColors, createLogger, format, transports } = require('millrace');

addColors({ alarm: 'bold red', audit: 'cyan', note: 'green', detail: 'gray' });

const logger = createLogger({
  levels: { alarm: 0, audit: 1, note: 2, detail: 3 },
  level: 'note',
  format: process.stdout.isTTY ? format.combine(format.colorize(), format.simple()) : format.simple(),
  transports: [new transports.Console({ stderrLevels: ['alarm'] })],
});

logger.audit('role granted', { user: 'ada', role: 'admin' });
logger.note('cache warmed');
logger.detail('not shown');
logger.alarm('disk full');
