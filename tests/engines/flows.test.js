// The main flows in the engines that are not Chromium's.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { brief, expected } from "../browser/page-support.js";
import { serveSite } from "../browser/support.js";
import { eventually, firefox, webkit } from "./drivers.js";

for (const [name, launch] of Object.entries({ Firefox: firefox, WebKit: webkit })) {
  describe(name, () => {
    let site, browser;
    before(async () => {
      site = await serveSite();
      browser = await launch();
    });
    after(async () => {
      await browser?.close();
      await site?.close();
    });

    async function open(address) {
      await browser.visit("about:blank");
      await browser.visit(site.url + address);
    }

    /** Waits until nothing is being computed and the verdict reads like `pattern`. */
    const verdict = (pattern) =>
      eventually(`a verdict like ${pattern}`, async () => {
        const text = await browser.run(() => document.querySelector('.verdict[aria-busy="false"]')?.textContent ?? "");
        return pattern.test(text.replaceAll("\u00a0", " "));
      });

    async function figures(metric, method) {
      const cells = `.comparison [data-metric="${metric}"][data-method="${method}"]`;
      const texts = await browser.run((it) => [...document.querySelectorAll(it)].map((cell) => cell.textContent), cells);
      return texts.filter((text) => !text.startsWith("±")).map((text) => Number.parseFloat(text.replace(/[,≈]/g, "")));
    }

    test("a link gives the command's exact and simulated figures, a chart, and an opaque Share dialog", async () => {
      const address = brief("web-service");
      await open(address);
      await verdict(/useful requests a second/);
      for (const method of ["exact", "simulated"]) {
        const wanted = expected(site.url + address, "wait_mean", { method });
        assert.ok(wanted.length > 0);
        assert.deepEqual(await figures("wait_mean", method), wanted);
      }
      await eventually("a chart", () =>
        browser.run(() => {
          const canvas = document.querySelector("[data-chart] canvas");
          return canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some((byte) => byte > 0 && byte < 128);
        }),
      );
      await browser.run(() => [...document.querySelectorAll("button")].find((it) => it.textContent.trim() === "Share").click());
      const background = await eventually("the dialog", () =>
        browser.run(() => {
          const dialog = document.querySelector("dialog[open]");
          return dialog && getComputedStyle(dialog).backgroundColor;
        }),
      );
      assert.match(background, /^rgb\(/);
    });

    test("an edit changes the answer to a question", async () => {
      await open("#call-centre");
      await verdict(/^You need 24 agents/);
      await browser.run(() => {
        const field = [...document.querySelectorAll("input")].find((it) => it.value === "200");
        field.value = "100";
        field.dispatchEvent(new Event("input", { bubbles: true }));
      });
      await verdict(/^You need 14 agents/);
    });

    test("an embed in the manual reports its figures", async () => {
      await open("doshi-heffes-1986.html");
      await browser.run(() => {
        document.addEventListener("sojourn-report", ({ detail }) => (window.rows = detail.report.rows.length));
        const embed = document.querySelector("sojourn-calculator");
        embed.replaceWith(embed.cloneNode());
        document.querySelector("sojourn-calculator").scrollIntoView();
      });
      assert.ok((await eventually("the embed's report", () => browser.run(() => window.rows))) > 100);
    });
  });
}
