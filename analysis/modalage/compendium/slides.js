// Turn the slides by key and by button, and keep the slide's number in the address.
window.MathJax = { options: { enableMenu: false } };

const row = document.querySelector("main");
const count = row.children.length;
const back = document.getElementById("back");
const on = document.getElementById("on");
let current = 1;

function note(number) {
  current = Math.min(Math.max(number, 1), count);
  document.querySelector("nav output").textContent = `${current} / ${count}`;
  if (location.hash != `#${current}`) history.replaceState(null, "", `#${current}`);
}

function turnTo(number) {
  note(number);
  row.scrollLeft = (current - 1) * row.clientWidth;
}

const addressed = () => parseInt(location.hash.slice(1)) || 1;

function fitSheet() {
  row.style.setProperty("--fit", Math.floor(1000 * Math.min(row.clientWidth / 960, row.clientHeight / 540)) / 1000);
  turnTo(addressed());
}

back.onclick = () => turnTo(current - 1);
on.onclick = () => turnTo(current + 1);
row.onscroll = () => note(Math.round(row.scrollLeft / row.clientWidth) + 1);
window.onhashchange = () => turnTo(addressed());
window.onresize = fitSheet;
window.onafterprint = fitSheet;
window.onkeydown = event => {
  const next = current + 1;
  const previous = current - 1;
  // A slider keeps its arrow keys while its slide is shown, and a button keeps the space bar.
  const onSlider = row.children[current - 1].contains(event.target.closest("modalage-chart"));
  const keys = { PageDown: next, PageUp: previous };
  if (!onSlider) Object.assign(keys, { ArrowRight: next, ArrowLeft: previous, Home: 1, End: count });
  if (!event.target.closest("button")) keys[" "] = event.shiftKey ? previous : next;
  if (event.key in keys && !(event.altKey || event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    turnTo(keys[event.key]);
  }
};
fitSheet();
