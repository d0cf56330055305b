// A browser lets no page that was opened from a file start Python. Say how to serve it.
if (location.protocol == "file:") {
  const site = new URL("..", document.currentScript.src);
  const folder = decodeURIComponent(site.pathname).replace(/^\/(?=\w:)|\/$/g, "");
  const served = `http://127.0.0.1:8000/${location.href.slice(site.href.length)}`;
  window.stop();
  document.documentElement.innerHTML = `
    <head>
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>This page needs a web server</title>
      <link rel="stylesheet" href="${site.href}browser/page.css">
    </head>
    <body><main>
      <h1>This page needs a web server</h1>
      <p>It runs Python in your browser, which a page opened from a file may not do.
        Run this in a terminal. It serves the book to this computer alone.</p>
      <pre id="command"></pre>
      <p>Then open <a id="served"></a>.</p>
    </main></body>`;
  document.getElementById("command").textContent =
    `python -m http.server 8000 --bind 127.0.0.1 --directory "${folder}"`;
  Object.assign(document.getElementById("served"), { href: served, textContent: served });
}
