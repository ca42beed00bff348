const assert = require('node:assert/strict');

/** The explorer's page, with the steps that the tests share. */
class ExplorerPage {
  constructor(page) {
    this.page = page;
  }

  /** Test `t` fails if the page throws, breaks its content security policy, or asks another server for anything. */
  static async open(t, browser, url, options) {
    const permissions = ['clipboard-read', 'clipboard-write'];
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, permissions, ...options });
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.stack));
    page.on('console', (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()));
    page.on('request', (request) => request.url().startsWith(url.split('?')[0]) || faults.push(request.url()));
    t.after(async () => {
      await page.close();
      assert.deepEqual(faults, []);
    });
    await page.goto(url);
    return new ExplorerPage(page);
  }

  params() {
    return Object.fromEntries(new URL(this.page.url()).searchParams);
  }

  button(name) {
    return this.page.getByRole('button', { name });
  }

  level(name) {
    return this.page.getByRole('group', { name: 'Levels' }).getByRole('button', { name });
  }

  /** Waits for a search to end with so many records. */
  counts(records) {
    const hasText = new RegExp(`^${records.toLocaleString('en')}$`);
    return this.page.locator('.status[data-state=done] b', { hasText }).waitFor();
  }

  showsRow(index, text) {
    return this.page.locator(`#row-${index}`, { hasText: text }).waitFor();
  }

  firstRowInSight() {
    return this.page.locator('.row.heading').evaluate((heading) => {
      const { left, bottom } = heading.getBoundingClientRect();
      return Number(document.elementFromPoint(left + 2, bottom + 2).id.slice('row-'.length));
    });
  }

  async submit(condition) {
    await this.page.fill('#where', condition);
    await this.page.press('#where', 'Enter');
  }

  /** Over the histogram, between two shares of its width. */
  async drag(from, to) {
    const { x, y, width } = await this.page.locator('.u-over').boundingBox();
    await this.page.mouse.move(x + from * width, y + 30);
    await this.page.mouse.down();
    await this.page.mouse.move(x + to * width, y + 30, { steps: 3 });
    await this.page.mouse.up();
  }

  /** In the open record. */
  async chooseForValue(path, action) {
    await this.button(`${path}: `).last().click();
    await this.page.getByRole('dialog').getByRole('button', { name: action }).click();
  }
}

module.exports = { ExplorerPage };
