// <sojourn-calculator>: the calculator in a frame from the site that this script came from.

(() => {
  const TAG = "sojourn-calculator";
  // A documentation site may run this script again on each client-side navigation.
  if (customElements.get(TAG)) return;

  // A script that is loaded as a module is never the current one.
  const script = document.currentScript ?? document.querySelector('script[src$="embed.js"]');
  const site = new URL(".", /** @type {HTMLScriptElement} */ (script).src);

  // A constructed sheet needs no place in the host's Content-Security-Policy. The transition makes any change of the
  // host's text colour fire an event. The outline is never drawn: it gives that colour in sRGB, however it was written.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(
    ":host{display:block;margin:1em 0}:host([hidden]){display:none}" +
      "div{height:480px;transition:color 1ms;outline-color:color-mix(in srgb,currentColor,currentColor)}" +
      "iframe{display:block;width:100%;height:100%;border:0}",
  );

  /**
   * What follows the # in the frame's address. Only a link's fragment counts, so the frame never comes from elsewhere.
   * @param {string} scenario a share link, a preset's name or JSON
   */
  function fragmentOf(scenario) {
    return /^[[{]/.test(scenario) ? encodeURIComponent(scenario) : scenario.slice(scenario.indexOf("#") + 1);
  }

  class Calculator extends HTMLElement {
    static observedAttributes = ["scenario", "inputs", "show", "theme"];

    #box = document.createElement("div");
    /** @type {HTMLIFrameElement | undefined} */
    #frame;
    /** Whether the page in the frame has spoken, and so listens. */
    #listens = false;
    #nearness = new IntersectionObserver(
      (entries) => {
        if (!this.isConnected || !entries.some((entry) => entry.isIntersecting)) return;
        if (this.#frame) this.#sendTheme();
        else this.#load();
      },
      { rootMargin: "400px" },
    );

    constructor() {
      super();
      const shadow = this.attachShadow({ mode: "open" });
      shadow.adoptedStyleSheets = [sheet];
      shadow.append(this.#box);
      this.#box.addEventListener("transitionend", () => this.#sendTheme());
    }

    connectedCallback() {
      addEventListener("message", this.#receive);
      this.#nearness.observe(this);
    }

    disconnectedCallback() {
      removeEventListener("message", this.#receive);
      this.#unload();
    }

    /**
     * @param {string} name
     * @param {string | null} before
     * @param {string | null} after
     */
    attributeChangedCallback(name, before, after) {
      if (!this.#frame || before === after) return;
      if (name === "theme") return this.#sendTheme();
      // Sending the same frame elsewhere would add an entry to the host's history.
      this.#unload();
      this.#nearness.observe(this);
    }

    /** The theme that was asked for, or else dark where the surrounding text is light. */
    #theme() {
      const asked = this.getAttribute("theme");
      if (asked === "light" || asked === "dark") return asked;
      const color = getComputedStyle(this.#box).outlineColor;
      const [red, green, blue] = (color.match(/-?[\d.]+(e-\d+)?/g) ?? []).map(Number);
      const white = color.startsWith("rgb") ? 255 : 1;
      return 0.3 * red + 0.59 * green + 0.11 * blue > white / 2 ? "dark" : "light";
    }

    #load() {
      const theme = this.#theme();
      let query = "?embed";
      for (const name of ["inputs", "show"]) {
        const list = this.getAttribute(name)?.trim();
        if (list) query += `&${name}=${encodeURIComponent(list.split(/[\s,]+/).filter(Boolean).join())}`;
      }
      const frame = (this.#frame = document.createElement("iframe"));
      frame.title = "Sojourn queueing calculator";
      frame.style.colorScheme = theme;
      frame.src = `${site}${query}&theme=${theme}#${fragmentOf(this.getAttribute("scenario")?.trim() ?? "")}`;
      this.#box.append(frame);
    }

    #unload() {
      this.#nearness.disconnect();
      this.#frame?.remove();
      this.#frame = undefined;
      this.#listens = false;
    }

    #sendTheme() {
      if (!this.#frame || !this.#listens) return;
      const theme = this.#theme();
      if (this.#frame.style.colorScheme === theme) return;
      this.#frame.style.colorScheme = theme;
      this.#frame.contentWindow?.postMessage({ sojourn: "theme", theme }, site.origin);
    }

    /** @param {MessageEvent} event */
    #receive = ({ source, origin, data }) => {
      if (!this.#frame || source !== this.#frame.contentWindow || origin !== site.origin) return;
      const { sojourn: kind, ...detail } = data ?? {};
      this.#listens = true;
      this.#sendTheme();
      if (kind === "size" && detail.height > 0) this.#box.style.height = `${Math.ceil(detail.height)}px`;
      if (kind === "report" && detail.scenario?.title) this.#frame.title = `Calculator: ${detail.scenario.title}`;
      if (kind !== "report" && kind !== "error") return;
      const event = new CustomEvent(`sojourn-${kind}`, { detail, bubbles: true, composed: true });
      // A frame that shows nothing of the simulation runs it only for a host that reads the events.
      Object.defineProperty(event, "detail", {
        get: () => {
          this.#frame?.contentWindow?.postMessage({ sojourn: "read" }, site.origin);
          return detail;
        },
      });
      this.dispatchEvent(event);
    };
  }

  customElements.define(TAG, Calculator);
})();
