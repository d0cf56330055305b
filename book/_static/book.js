// What the theme lacks: enlarged figures, tables and formulas for a phone, and a search by section.
(() => {
  const all = selector => [...document.querySelectorAll(selector)];
  function element(tag, properties = {}, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  }

  function enlargeable(image) {
    const button = element("button", { type: "button", className: "enlarge", title: "Enlarge" });
    image.replaceWith(button);
    button.append(image);
    button.onclick = () => {
      const close = element("button", { type: "button", autofocus: true }, "Close");
      const dialog = element("dialog", { className: "enlarged", ariaLabel: "Enlarged figure" }, close, image.cloneNode());
      dialog.onclick = () => dialog.close();
      dialog.onclose = () => dialog.remove();
      document.body.appendChild(dialog).showModal();
    };
  }

  // A row's labels are its first cells, as many as it takes to tell the rows apart and as leave room to read.
  function pinLabels(table, room) {
    const rows = [...table.rows].map(row => [...row.cells]);
    const labels = rows.map(() => "");
    for (const cell of rows.flat()) cell.classList.remove("pinned");
    for (let column = 0, left = 0; column < rows[0].length; column++) {
      const width = rows[0][column].getBoundingClientRect().width;
      if (left + width > room) return;
      for (const cell of rows.map(row => row[column]).filter(Boolean)) {
        cell.classList.add("pinned");
        cell.style.left = `${left}px`;
      }
      left += width;
      let label = ""; // an empty cell repeats the one above
      rows.forEach((row, at) => (labels[at] += `|${(label = row[column]?.textContent.trim() || label)}`));
      if (new Set(labels).size == rows.length) return;
    }
  }

  function markIfWide(box) {
    const wide = box.scrollWidth > box.clientWidth + 1, table = box.querySelector("table");
    box.classList.toggle("wide", wide);
    box.tabIndex = wide ? 0 : -1;
    if (table) pinLabels(table, wide ? 0.65 * box.clientWidth : 0);
  }

  // Sphinx's search ranks whole pages, and its excerpts need a server. SECTIONS comes from theme.py.
  function search(query) {
    const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    const words = text => plain(text).match(/[\p{L}\p{N}]+/gu)?.filter(word => !stopwords.includes(word)) ?? [];
    // The stem of "density" is "densiti", which begins neither it nor "densities" unless its last letter goes.
    const stems = words(query).map(word => new Stemmer().stemWord(word).replace(/(?<=...)i$/, ""));
    const pattern = stem => new RegExp(`(?<![\\p{L}\\p{N}])(?:${stem})[\\p{L}\\p{N}]*`, "gu");
    const count = (text, stem) => plain(text).match(pattern(stem))?.length ?? 0;
    const phrase = stems.join("\\p{L}*[^\\p{L}]+");

    function score({ page, heading, text }) {
      if (!stems.length || !stems.every(stem => count(`${page} ${heading} ${text}`, stem))) return 0;
      const named = stems.filter(stem => count(heading, stem)).length;
      const fit = named ** 2 / stems.length / Math.max(words(heading).length, stems.length); // 1 if they are the same
      const mentions = stems.reduce((sum, stem) => sum + Math.log1p(count(text, stem)), 0) / stems.length;
      return 1 + (heading == page ? 30 : 20) * fit + mentions + Math.min(count(text, phrase), 2);
    }

    function excerpt(text) {
      const found = [phrase, ...stems].map(stem => plain(text).search(pattern(stem))).find(at => at >= 0) ?? 0;
      const start = text.lastIndexOf(" ", found - 80) + 1, part = text.slice(start, start + 260);
      const pieces = part.split(/([\p{L}\p{N}]+)/u).map(piece =>
        stems.some(stem => count(piece, stem)) ? element("mark", {}, piece) : piece);
      return element("p", { className: "context" }, start ? "…" : "", ...pieces, start + 260 < text.length ? "…" : "");
    }

    const ranked = SECTIONS.map(one => ({ ...one, score: score(one) })).filter(one => one.score);
    ranked.sort((a, b) => b.score - a.score);
    const file = ({ address }) => address.split("#")[0];
    const best = ranked.filter((one, place) => ranked.findIndex(other => file(other) == file(one)) == place);
    const results = best.map(({ address, page, heading, text }) =>
      element("li", {}, element("a", { href: address }, heading == page ? page : `${page} › ${heading}`), excerpt(text)));
    document.getElementById("search-results").replaceChildren(
      element("p", { role: "status" }, `Pages found: ${results.length}`),
      element("ul", { className: "search" }, ...results),
    );
  }

  document.addEventListener("DOMContentLoaded", async () => {
    if (window.SECTIONS) Search.performSearch = search;
    all("article figure > img").filter(image => !image.closest(".gallery")).forEach(enlargeable);
    await window.MathJax?.startup?.promise;
    const watcher = new ResizeObserver(changes => requestAnimationFrame(() => changes.forEach(one => markIfWide(one.target))));
    for (const box of all("article :is(div.math, .pst-scrollable-table-container, .cell_output pre)")) watcher.observe(box);
  });
})();
