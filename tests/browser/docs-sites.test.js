// Real MkDocs, Sphinx and mdBook sites, made from the recipes in docs/embedding.md and served apart from the calculator.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { promisify } from "node:util";
import { codeBlocks, embedOf, recordEvents, serveHost, temporaryFolder, writeFiles } from "./embed-support.js";
import { CACHE, ROOT, launchBrowser, openPage, serveSite } from "./support.js";

// scripts/test installs the Python tools here, and puts mdBook on PATH.
const TOOLS = join(CACHE, "documentation-tools/bin");

let browser, site;
before(async () => ([browser, site] = await Promise.all([launchBrowser(), serveSite()])));
after(() => Promise.all([browser.close(), site.close()]));

const recipe = (name) => codeBlocks("embedding.md", name).map((it) => it.replace("https://example.org/sojourn/", site.url));

/** Writes the files that `sources` gives for the site's address, runs the command, and opens what it wrote to out/. */
async function openBuilt(t, sources, [tool, ...args]) {
  const folder = temporaryFolder();
  const host = await serveHost(join(folder, "out"));
  t.after(host.close);
  writeFiles(folder, sources(host.url));
  await promisify(execFile)(tool, args, { cwd: folder });
  writeFiles(folder, { "out/favicon.ico": "" });
  const opened = await openPage(browser, host.url, { origins: [site.url], prepare: recordEvents });
  t.after(opened.close);
  return opened;
}

async function moveBothSliders(page) {
  const state = () => page.evaluate(() => [location.href, history.length]);
  const start = await state();
  const [first, second] = [await embedOf(page, 0), await embedOf(page, 1)];
  const untouched = await second.latest();
  await first.moveSlider();
  assert.equal((await second.latest()).link, untouched.link);
  await second.moveSlider();
  assert.deepEqual(await state(), start);
  return [first, second];
}

test("MkDocs Material, with instant navigation and its theme switch", async (t) => {
  const [configuration, embed] = recipe("MkDocs");
  const sources = (url) => ({
    "mkdocs.yml": `
site_name: Handbook
site_url: ${url}
theme:
  name: material
  font: false
  features: [navigation.instant]
  palette:
    - {scheme: default, toggle: {icon: material/brightness-7, name: Go dark}}
    - {scheme: slate, toggle: {icon: material/brightness-4, name: Go light}}
${configuration}`,
    "docs/index.md": "# Home\n\n[Read on](queues.md)\n",
    "docs/queues.md": `# Queues\n\n${embed}\nAnd another:\n\n${embed}`,
  });
  const { page, problems } = await openBuilt(t, sources, [join(TOOLS, "mkdocs"), "build", "--site-dir", "out"]);
  // Instant navigation starts once the site map has come.
  await page.waitForLoadState("networkidle");
  await page.evaluate(() => (window.sameDocument = true));
  await page.getByRole("link", { name: "Read on" }).click();
  const embeds = await moveBothSliders(page);
  await page.getByTitle("Go dark").click();
  for (const { hasTheme } of embeds) await hasTheme("dark");

  await page.goBack();
  await page.getByRole("link", { name: "Read on" }).click();
  const [again] = await moveBothSliders(page);
  await again.hasTheme("dark");
  assert.ok(await page.evaluate(() => window.sameDocument), "the navigation was not instant");
  assert.deepEqual(problems, []);
});

test("Sphinx", async (t) => {
  const [configuration, embed] = recipe("Sphinx");
  const sources = () => ({
    "source/conf.py": `project = "Handbook"\n${configuration}`,
    "source/index.rst": `Queues\n======\n\n${embed}\nAnd another:\n\n${embed}`,
  });
  const { page, problems } = await openBuilt(t, sources, [join(TOOLS, "sphinx-build"), "-W", "source", "out"]);
  await moveBothSliders(page);
  assert.deepEqual(problems, []);
});

test("mdBook, with the manual's example of several lines", async (t) => {
  const [head] = recipe("mdBook");
  const [, embed] = recipe("MkDocs");
  const long = readFileSync(join(ROOT, "docs/embedding.md"), "utf8").match(/^<div><sojourn-calculator inputs=.*?<\/div>$/ms)[0];
  const sources = () => ({
    "book.toml": '[book]\ntitle = "Handbook"\n',
    "theme/head.hbs": head,
    "src/SUMMARY.md": "- [Queues](queues.md)\n",
    "src/queues.md": `# Queues\n\n${embed}\nAnd another:\n\n${long}\n`,
  });
  const { page, problems } = await openBuilt(t, sources, ["mdbook", "build", "--dest-dir", "out"]);
  await moveBothSliders(page);
  assert.doesNotMatch(await page.locator("main").innerText(), /sojourn-calculator|scenario=/);
  assert.deepEqual(problems, []);
});
