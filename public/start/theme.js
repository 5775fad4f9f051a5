// Runs before the first paint of a page of the manual: takes the theme that was chosen in the calculator.

function followChosenTheme() {
  try {
    const chosen = localStorage.getItem("sojourn-theme");
    if (chosen === "light" || chosen === "dark") document.documentElement.dataset.theme = chosen;
  } catch {
    // A browser may deny storage. The system then decides.
  }
}

followChosenTheme();
// The switch may be pressed in another tab, or between leaving this page and coming back to it.
addEventListener("storage", followChosenTheme);
addEventListener("pageshow", followChosenTheme);
