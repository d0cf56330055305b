(() => {
  const form = document.querySelector("#ledger form");
  const menus = [...form.querySelectorAll("select")].map((menu) => menu.name);
  const fields = ["q", ...menus];
  // A word matches at the start of a word, so that "men" does not find "women".
  // A number matches only whole.
  const gaps = /[^\p{L}\p{N}]+|(?<=\d)(?=\p{L})/gu;
  const spaced = (text) => ` ${text.toLowerCase().replace(gaps, " ").trim()} `;
  const claims = [...document.querySelectorAll("#ledger > ul > li")].map((item) => {
    const { keys, words, cause, grade } = item.dataset;
    const text = [item.querySelector(".claim").textContent, words, cause, grade];
    return { item, keys: keys.toLowerCase().split(" "), text: spaced(text.join(" ")) };
  });
  const keys = new Set(claims.flatMap((claim) => claim.keys));
  const isId = (term) => /^(\w+-)?\d{3}$/.test(term);
  const has = (claim, word) =>
    keys.has(word)
      ? claim.keys.includes(word)
      : claim.text.includes(spaced(word).replace(/(?<=\D) $/, ""));
  const filter = () => {
    // A short number stays with the word before it: "Table 3" is one term.
    const parts = form.q.value.toLowerCase().split(/\s*[,;]\s*|\s+(?!a?\d{1,2}[ab]?\b)/);
    const terms = parts.filter((term) => term.trim());
    const ids = terms.filter(isId);
    const words = terms.filter((term) => !isId(term));
    for (const claim of claims) {
      claim.item.hidden = !(
        (!ids.length || ids.some((id) => `-${claim.item.id}`.endsWith(`-${id}`))) &&
        words.every((word) => has(claim, word)) &&
        menus.every((name) => ["", claim.item.dataset[name]].includes(form[name].value))
      );
    }
    const shown = claims.filter((claim) => !claim.item.hidden);
    form.count.value = `${shown.length} of ${claims.length} claims`;
  };
  const toAddress = () => {
    const pairs = fields.map((name) => [name, form[name].value]);
    const query = new URLSearchParams(pairs.filter((pair) => pair[1]));
    const rest = query.size ? `?${query}#ledger-claims` : "";
    history.replaceState(null, "", location.pathname + rest);
    filter();
  };
  const fromAddress = () => {
    const query = new URLSearchParams(location.search);
    for (const name of fields) form[name].value = query.get(name) ?? "";
    for (const name of menus) if (form[name].selectedIndex < 0) form[name].value = "";
    filter();
  };
  // A claim out of sight has only a guessed height, so the browser cannot find its way
  // back by pixels. Remember the claim that the reader left from instead.
  const remember = (event) => {
    const item = event.target.closest("a")?.closest("#ledger > ul > li");
    if (!item) return;
    history.scrollRestoration = "manual";
    history.replaceState({ id: item.id, top: item.getBoundingClientRect().top }, "");
  };
  const goBack = (frames = 10) => {
    const item = document.getElementById(history.state?.id);
    if (!item) return;
    scrollBy(0, item.getBoundingClientRect().top - history.state.top);
    // Its neighbours take their true heights only once they are in sight.
    if (frames) requestAnimationFrame(() => goBack(frames - 1));
  };
  form.addEventListener("input", toAddress);
  form.addEventListener("submit", (event) => event.preventDefault());
  form.clear.addEventListener("click", () => (form.reset(), toAddress()));
  document.addEventListener("click", remember);
  for (const event of ["pageshow", "popstate"]) {
    addEventListener(event, () => (fromAddress(), goBack()));
  }
  fromAddress();
})();
