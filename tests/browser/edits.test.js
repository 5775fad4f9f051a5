// What refers to the scenario follows an edit, and nothing that was typed is lost.

import assert from "node:assert/strict";
import { test } from "node:test";
import { brief, button, downloaded, idle, solved, useCalculator } from "./page-support.js";
import { accessibilityViolations, sojourn } from "./support.js";

const open = useCalculator();

const byId = (page, id) => page.locator(`[id="${id}"]`);
const box = (page, name) => page.locator(`.diagram-node[aria-label^="${name}:"]`);
const tab = (page, name) => page.getByRole("navigation").getByRole("button", { name, exact: true });
const explore = (page) => page.locator("#explore > summary");

/** Waits until an input holds a text. */
const holds = (page, id, text) => page.waitForFunction(([own, wanted]) => document.getElementById(own)?.value === wanted, [id, text]);

/** Ends the edit, as leaving its input does. */
async function type(page, id, text) {
  await byId(page, id).fill(text);
  await byId(page, id).blur();
}

/** The file that "Save the scenario" gives. */
async function saved(page) {
  await page.getByText("File", { exact: true }).click();
  return JSON.parse((await downloaded(page, () => button(page, "Save the scenario").click())).bytes);
}

const upload = (page, file) =>
  page.locator("header input[type=file]").setInputFiles({ name: "saved.json", mimeType: "application/json", buffer: Buffer.from(JSON.stringify(file)) });

const POLICIES = [
  { kind: "fifo-blocking", name: "bounded", capacity: 10 },
  { kind: "lifo-timeout", name: "newest", timeout: 100 },
];
const STUDY = { vary: "/policies/1/timeout", from: 0.1, to: 3000, steps: 5, metric: "wait_mean" };

test("pinned results and the study follow the time unit, and Back", async (t) => {
  const page = await open(t, brief("web-service", { policies: POLICIES, view: { study: STUDY } }));
  await idle(page);
  await button(page, "Pin").click();
  const changed = () => page.locator('.comparison td:has([data-method="exact"]) .was').count();
  await byId(page, "/time_unit").selectOption("s");
  await holds(page, "/view/study/to", "3");
  await idle(page);
  assert.equal(await changed(), 0);
  await page.goBack();
  await holds(page, "/view/study/to", "3000");
  await idle(page);
  assert.equal(await changed(), 0);

  await explore(page).click();
  await page.waitForURL((url) => !url.hash.includes("study"));
  await byId(page, "/time_unit").selectOption("s");
  await holds(page, "/service/mean", "0.02");
  await explore(page).click();
  await holds(page, "/view/study/from", "0.0001");
  await type(page, "/service/mean", "0.01");
  await page.locator(".comparison .was").first().waitFor();
});

test("a search follows its policy, and ends with it", async (t) => {
  const study = { ...STUDY, metric: "goodput", goal: "maximize", policy: "newest" };
  const page = await open(t, brief("web-service", { policies: [...POLICIES, { kind: "fifo", name: "plain" }], view: { study } }));
  await button(page, "Remove policy 1").click();
  await holds(page, "/view/study/vary", "/policies/0/timeout");
  await button(page, "Apply this value").waitFor();
  await button(page, "Remove policy 1").click();
  await page.getByText("Explore has closed").waitFor();
  await page.locator("#explore:not([open])").waitFor();
  assert.equal(await page.getByRole("alert").count(), 0);
  assert.deepEqual(await accessibilityViolations(page), []);
  await button(page, "Undo").click();
  await holds(page, "/view/study/vary", "/policies/0/timeout");
});

test("a trial is never left in the design by Back or a reload", async (t) => {
  const page = await open(t, brief("slow-database"));
  await button(page, "Compare a change").click();
  await box(page, "db").click();
  await type(page, "/services/2/replicas", "3");
  await type(page, "/services/2/name", "store");
  await page.reload();
  await page.locator(".comparing li", { hasText: "store: replicas 1 → 3" }).waitFor();
  await button(page, "Keep as a variant").click();
  await page.locator(".comparing").waitFor({ state: "detached" });
  const { services, policies } = await saved(page);
  assert.equal(services[2].replicas, undefined);
  assert.deepEqual(policies.at(-1).set, { "/services/store/replicas": 3 });

  await page.goBack();
  await page.getByText("Comparing a change.").waitFor();
  await button(page, "Cancel").click();
  const cancelled = await saved(page);
  assert.deepEqual([cancelled.services, cancelled.policies.length, cancelled.view], [services, 3, undefined]);
});

test("the variant in the diagram is the one that is edited, and the inputs say so", async (t) => {
  const page = await open(t, brief("slow-database"));
  await page.getByLabel("Variant in the diagram").selectOption("Twice the threads");
  await box(page, "web").click();
  await page.getByText("Editing the variant Twice the threads").waitFor();
  await holds(page, "/services/0/servers", "24");
  await type(page, "/services/0/servers", "30");
  assert.deepEqual(await accessibilityViolations(page), []);
  await button(page, "Edit the original").click();
  await holds(page, "/services/0/servers", "12");
  assert.deepEqual((await saved(page)).policies[1].set, { "/services/web/servers": 30 });
});

test("removing the first service keeps the client's timeout, and says what became of its calls", async (t) => {
  const page = await open(t, brief("slow-database"));
  await box(page, "web").click();
  await button(page, "Remove this service").click();
  await page.getByText("Calls from the client to web now go to cache and db.").waitFor();
  await page.getByRole("button", { name: /^db: timeout 1/ }).waitFor();
  await type(page, "/arrival_rate", "100");
  await page.locator(".notice").waitFor({ state: "detached" });
});

test("a system of one's own has nothing of the example", async (t) => {
  const page = await open(t, brief("slow-database"));
  await button(page, "Start your own").click();
  await box(page, "api").waitFor();
  await button(page, "api: no timeout").waitFor();
  assert.doesNotMatch(page.url(), /title|timeout|policies/);
});

test("values come back with their kind", async (t) => {
  const levels = Array.from({ length: 24 }, (_, hour) => hour + 1);
  const traffic = { kind: "profile", step: 3600, levels };
  const service = { kind: "discrete", values: [5, 20, 90], weights: [5, 4, 1] };
  const page = await open(t, brief("web-service", { policies: POLICIES.slice(1), traffic, service }));
  await byId(page, "/traffic/kind").selectOption("bursty");
  await type(page, "/traffic/factor", "7");
  await byId(page, "/traffic/kind").selectOption("profile");
  await holds(page, "/traffic/levels", levels.join(", "));
  await byId(page, "/traffic/kind").selectOption("bursty");
  await holds(page, "/traffic/factor", "7");

  await byId(page, "/service/kind").selectOption("lognormal");
  await type(page, "/service/cv", "3");
  await byId(page, "/service/kind").selectOption("discrete");
  await holds(page, "/service/values", "5, 20, 90");
  await byId(page, "/service/kind").selectOption("lognormal");
  await holds(page, "/service/cv", "3");

  await byId(page, "/policies/0/kind").selectOption("fifo");
  await byId(page, "/policies/0/kind").selectOption("lifo-timeout");
  await holds(page, "/policies/0/timeout", "100");
});

test("the rate comes back when the users go, and so does a tab's work after another model's figure", async (t) => {
  const page = await open(t, brief("web-service", { policies: POLICIES }));
  await type(page, "/arrival_rate", "33");
  await page.getByText("More options").first().click();
  await button(page, "Users in a loop").click();
  await type(page, "/users/count", "9");
  await button(page, "Remove users in a loop").click();
  await holds(page, "/arrival_rate", "33");

  await button(page, "Gallery").click();
  await page.locator('a[href="#sakai-no-timer"]').click();
  await page.waitForURL(/model=slotted/);
  await tab(page, "Overload").click();
  await holds(page, "/arrival_rate", "33");
  await page.getByText("More options").first().click();
  await button(page, "Users in a loop").click();
  await holds(page, "/users/count", "9");
});

test("a saved file keeps the study, or the question", async (t) => {
  const page = await open(t, brief("web-service", { policies: POLICIES, view: { study: STUDY } }));
  const withStudy = await saved(page);
  assert.ok(JSON.parse(sojourn(["solve", "-", "--format", "json"], JSON.stringify(withStudy))).rows.length > 0);
  await tab(page, "Textbook").click();
  await idle(page);
  const field = await page.locator('.inputs .field:not(.wide) input[id^="/view/answers/"]').first().getAttribute("id");
  await type(page, field, "0.25");
  await idle(page);
  const withQuestion = await saved(page);

  const other = await open(t, brief("sakai-no-timer"));
  await upload(other, withStudy);
  await holds(other, "/view/study/to", "3000");
  await upload(other, withQuestion);
  await holds(other, field, "0.25");
});

test("on a phone, an error marks the input that caused it and stays in view", async (t) => {
  const page = await open(t, brief("web-service", { policies: POLICIES }), { viewport: { width: 375, height: 640 } });
  await solved(page);
  await byId(page, "/servers").fill("20");
  await page.locator('[id="/servers"][aria-invalid="true"]').waitFor();
  assert.match(await byId(page, "/servers:note").textContent(), /bounded.*Capacity is 10/);
  await byId(page, "/time_unit").focus();
  const { y, height } = await page.getByRole("alert").boundingBox();
  assert.ok(y >= 0 && y + height <= 640, `the error is at ${y}`);
  await byId(page, "/servers").fill("2");
  await page.locator('[id="/servers"][aria-invalid="false"]').waitFor();
});

test("the manual follows the dark switch", async (t) => {
  const page = await open(t, brief("sakai-no-timer"), { colorScheme: "light" });
  await button(page, "Switch between light and dark").click();
  await page.getByRole("link", { name: "Manual" }).click();
  await page.waitForURL(/manual/);
  assert.equal(await page.locator("html").getAttribute("data-theme"), "dark");
});

test("an embed opens on the chart that its figure is about", async (t) => {
  const page = await open(t, brief("sakai-no-timer"));
  await page.goto(`${page.url().split("#")[0]}?embed#doshi-heffes-1`);
  await page.locator("[data-chart]").first().waitFor();
  assert.deepEqual(await page.locator("[data-chart]").evaluateAll((charts) => charts.map((chart) => chart.dataset.chart)), ["tail"]);
});
