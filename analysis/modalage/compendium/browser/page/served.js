// A browser lets no page that was opened from a file start Python. Say how to serve it.
if (location.protocol == "file:") {
  const folder = new URL(".", document.currentScript.src).href;
  location.replace(`${folder}serve.html#${location.href.slice(folder.length)}`);
}
