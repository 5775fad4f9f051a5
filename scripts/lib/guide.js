// The guide as a page of the site, in which each link to a scenario is a live calculator.

import { readFileSync } from "node:fs";
import { marked } from "marked";

/** The guide's HTML. `BUILD` in it stands for the folder of this build's files. */
export function guidePage() {
  const source = readFileSync("docs/choosing-an-overload-policy.md", "utf8");
  const title = source.slice(2, source.indexOf("\n"));
  // A link's title says what the calculator shows. The paragraph on how to open the links is for readers of the source.
  const live = source
    .replace(/^Each link below.*?\n\n/ms, "")
    .replace(/^\[.*\]\(\S*#(\S+) "(.*)"\)$/gm, (_, preset, show) => {
      const inputs = show === "study" ? ' inputs="none"' : "";
      return `<div><sojourn-calculator scenario="${preset}" show="${show}"${inputs}></sojourn-calculator></div>`;
    });
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Sojourn</title>
<link rel="stylesheet" href="BUILD/style.css">
<link rel="icon" href="favicon.svg" type="image/svg+xml">
<script src="embed.js"></script>
<main class="guide"><p><a href="./">Sojourn</a></p>${marked.parse(live, { async: false })}</main>
</html>
`;
}
