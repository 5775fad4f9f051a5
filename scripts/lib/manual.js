// The manual as pages of the site, in which each link to a scenario is a live calculator.

import { readFileSync, readdirSync } from "node:fs";
import { Marked } from "marked";

/** The pages whose names on the site differ from their sources'. */
const RENAMED = new Map([
  ["README", "manual"],
  ["choosing-an-overload-policy", "guide"],
]);

/** @param {string} name a source's, without its ending */
const pageOf = (name) => `${RENAMED.get(name) ?? name}.html`;

/** @param {string} source */
const titleOf = (source) => source.slice(2, source.indexOf("\n"));

/** @param {string} heading */
const anchorOf = (heading) => heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-");

const markdown = new Marked({
  renderer: {
    heading({ tokens, depth, text }) {
      return `<h${depth} id="${anchorOf(text)}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
    },
  },
  walkTokens(token) {
    if (token.type === "link") token.href = token.href.replace(/^([\w-]+)\.md/, (/** @type {string} */ _, /** @type {string} */ name) => pageOf(name));
  },
});

/**
 * A page's HTML. `BUILD` in it stands for the folder of this build's files.
 * @param {string} source
 */
function page(source) {
  // A link that stands alone, with a title that says what to show, becomes a calculator.
  const live = source.replace(/^\[.*\]\(index\.html#(\S+) "(.*)"\)$/gm, (_, preset, show) => {
    const inputs = show === "study" ? ' inputs="none"' : "";
    return `<div><sojourn-calculator scenario="${preset}" show="${show}"${inputs}></sojourn-calculator></div>`;
  });
  const body = markdown
    .parse(live, { async: false })
    .replaceAll("<pre>", '<pre tabindex="0">')
    .replaceAll("<table>", '<table tabindex="0">');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${titleOf(source)} · Sojourn</title>
<script src="BUILD/theme.js"></script>
<link rel="stylesheet" href="BUILD/style.css">
<link rel="icon" href="favicon.svg" type="image/svg+xml">
<script src="embed.js"></script>
<main class="guide"><p><a href="./">Sojourn</a> · <a href="manual.html">Manual</a></p>${body}</main>
</html>
`;
}

/** Every page of the manual, and its index for language models, by file name. */
export function manualFiles() {
  const names = readdirSync("docs").filter((file) => file.endsWith(".md")).map((file) => file.slice(0, -3));
  const pages = names.sort().map((name) => ({ file: pageOf(name), source: readFileSync(`docs/${name}.md`, "utf8") }));
  const index = pages.map(({ file, source }) => `- [${titleOf(source)}](${file})\n`).join("");
  const summary = "> A queueing calculator that runs in the browser: exact figures, with a simulation as a check.";
  return {
    ...Object.fromEntries(pages.map(({ file, source }) => [file, page(source)])),
    "llms.txt": `# Sojourn\n\n${summary}\n\n## Manual\n\n${index}`,
  };
}
