// Makes the README's picture of the explorer: what `npm run explore` shows, after a click on the newest failed payment.
// It needs a build, and Chromium on PATH. The fonts are Inter and JetBrains Mono, if the system has them.
const path = require('node:path');
const { launchChromium, startExplorer } = require('../integration/support/explorer');
const { scripts } = require('../package.json');
const { sampleText } = require('./sample-log');

async function main() {
  const [, minutes, flags] = /sample-log\.js (\d+) .* --ui (.*)/.exec(scripts.explore);
  const explorer = await startExplorer(flags.split(' '));
  explorer.stdin.end([...sampleText(Number(minutes))].join(''));
  const browser = await launchChromium();
  try {
    const viewport = { width: 1440, height: 860 };
    const page = await browser.newPage({ viewport, deviceScaleFactor: 1.5, colorScheme: 'dark' });
    await page.goto(explorer.url);
    await page.getByTitle('The input has ended').waitFor();
    await page.getByRole('option', { name: 'payment failed' }).first().click();
    await page.waitForSelector('.error');
    await page.screenshot({ path: path.join(__dirname, '../docs/explorer.png') });
  } finally {
    explorer.kill();
    await browser.close();
  }
}

void main();
