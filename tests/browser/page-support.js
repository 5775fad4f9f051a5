// What the tests of the page share: one site and browser for a file, and ways to read the page as a user does.

import assert from "node:assert/strict";
import { after, before } from "node:test";
import { launchBrowser, openPage, serveSite, sojourn } from "./support.js";

/** Starts the site and a browser for the tests of one file. */
export function useCalculator() {
  const shared = {};
  before(async () => {
    shared.site = await serveSite();
    shared.browser = await launchBrowser();
  });
  after(async () => {
    await shared.browser?.close();
    await shared.site?.close();
  });

  /** Opens a fragment or a whole link in a fresh profile. The test fails if the page logs an error or calls out. */
  return async function open(t, address = "", { tolerate, ...options } = {}) {
    const url = address.startsWith("http") ? address : shared.site.url + address;
    const permissions = ["clipboard-read", "clipboard-write"];
    const { page, problems, close } = await openPage(shared.browser, url, { permissions, serviceWorkers: "block", ...options });
    t.after(async () => {
      await close();
      assert.deepEqual(
        problems.filter((problem) => !tolerate?.test(problem)),
        [],
      );
    });
    await page.waitForSelector(".layout");
    return page;
  };
}

/** A preset with a short simulation, and any other changes, as a fragment. */
export function brief(name, changes = {}) {
  const scenario = JSON.parse(sojourn(["preset", name]));
  scenario.simulation = { ...scenario.simulation, replications: 4, arrivals: 5000 };
  return `#${encodeURIComponent(JSON.stringify({ ...scenario, ...changes }))}`;
}

/** Waits for the edits so far to reach the page's state. */
const frames = (page) => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));

/** Waits until the analytic figures are there. */
export async function solved(page) {
  await frames(page);
  await page.waitForSelector(".verdict:not([data-solving])");
}

/** Waits until nothing is being computed. */
export async function idle(page) {
  await frames(page);
  await page.waitForSelector('.verdict[aria-busy="false"]');
}

export const input = (page, name) => page.getByRole("textbox", { name, exact: true });
export const button = (page, name) => page.getByRole("button", { name, exact: true });

/** The figures of one metric in the comparison, from top to bottom, as numbers. */
export async function column(page, metric, method = "exact") {
  const cells = page.locator(`.comparison [data-metric="${metric}"][data-method="${method}"]`);
  const texts = (await cells.allTextContents()).filter((text) => !text.startsWith("±"));
  return texts.map((text) => Number.parseFloat(text.replace(/[,≈]/g, "")));
}

/** What the command line gives for a link, to the page's three digits and in the order of its table. */
export function expected(link, metric, { method = "exact", scale = 1, classes = ["all"] } = {}) {
  const command = method === "simulated" ? "simulate" : "solve";
  const { rows } = JSON.parse(sojourn([command, link, "--format", "json"]));
  const own = rows.filter((row) => row.metric === metric && row.method === method);
  return classes.flatMap((name) => own.filter((row) => row.class === name).map((row) => Number((row.value * scale).toPrecision(3))));
}

/** The link that the Share dialog copies. */
export async function copiedLink(page) {
  await button(page, "Share").click();
  await button(page, "Copy the link").click();
  await page.getByText("Copied.").waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await page.keyboard.press("Escape");
  return link;
}

/** How many of a canvas's pixels have a colour, rather than a grey. */
export function colouredPixels(canvas) {
  return canvas.evaluate((element) => {
    const { data } = element.getContext("2d").getImageData(0, 0, element.width, element.height);
    let count = 0;
    for (let i = 0; i < data.length; i += 4) {
      if (data[i + 3] > 200 && Math.max(data[i], data[i + 1], data[i + 2]) - Math.min(data[i], data[i + 1], data[i + 2]) > 60) count++;
    }
    return count;
  });
}

export async function assertDrawn(page, ids) {
  for (const id of ids) {
    assert.ok((await colouredPixels(page.locator(`[data-chart="${id}"] canvas`).first())) > 150, `the chart "${id}" is blank`);
  }
}

/** The name and the bytes of the file that `action` downloads. */
export async function downloaded(page, action) {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  return { name: download.suggestedFilename(), bytes: Buffer.concat(await (await download.createReadStream()).toArray()) };
}

/** Drops files, given as texts by their names, on an element. */
export async function dropOn(locator, files) {
  const dataTransfer = await locator.page().evaluateHandle((texts) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(texts)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await locator.dispatchEvent("drop", { dataTransfer });
}

/** Drops a file on the field for the service time. */
export const drop = (page, name, text) => dropOn(page.getByRole("group", { name: "Service time", exact: true }), { [name]: text });
