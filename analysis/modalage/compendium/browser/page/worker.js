// Loads Python and the package, then runs the page's jobs one after another.
// It fetches only while it loads, before it has looked at any file.
const DATA = "/tmp/data", OUTPUT = "/tmp/output";

async function load() {
  const setup = await (await fetch("setup.json")).json();
  const steps = setup.packages.length + 3;
  let step = 0;
  const loading = what => postMessage({ loading: what, share: ++step / (steps + 1) });

  loading("Python");
  importScripts(setup.pyodide);
  const indexURL = new URL(".", new URL(setup.pyodide, location)).href;
  const pyodide = await loadPyodide({ indexURL, env: setup.env });
  async function install(names) {
    const errors = [];
    await pyodide.loadPackage(names, { errorCallback: text => errors.push(text) });
    if (errors.length) throw new Error(errors.join(" "));
  }
  for (const name of setup.packages) {
    loading(name);
    await install(name);
  }
  loading("its other libraries");
  await install(setup.wheels);
  loading("modalage");
  pyodide.runPython("from modalage import estimate, read");

  const decoder = new TextDecoder();
  pyodide.setStderr({
    write(bytes) {
      postMessage({ stderr: decoder.decode(bytes, { stream: true }) });
      return bytes.length;
    },
  });
  postMessage({ help: run(pyodide, "estimate", [], "--help").text });
  return pyodide;
}

function run(pyodide, command, sources, line) {
  const browser = pyodide.pyimport("modalage.cli.browser");
  const result = browser.run(command, pyodide.toPy(sources), line, OUTPUT);
  const plain = result.toJs({ dict_converter: Object.fromEntries });
  result.destroy();
  return plain;
}

// Put the files, and no earlier ones, on Python's disk, which is in memory.
function place(pyodide, files) {
  const { FS } = pyodide;
  FS.chdir("/");
  pyodide.pyimport("shutil").rmtree(DATA, true);
  FS.mkdirTree(DATA);
  FS.chdir(DATA);
  for (const [path, file] of files) {
    FS.mkdirTree(`${DATA}/${path}`.replace(/\/[^/]*$/, ""));
    FS.writeFile(path, new Uint8Array(new FileReaderSync().readAsArrayBuffer(file)));
  }
  // With ./ in front, no name is taken for an option or for the word "sample".
  return [...new Set([...files.keys()].map(path => `./${path.split("/")[0]}`))];
}

const loaded = load();
loaded.catch(error => postMessage({ unloaded: error.message }));
// Pyodide lets a failure to fetch its own files go unhandled.
onunhandledrejection = ({ reason }) => postMessage({ unloaded: String(reason) });

onmessage = async ({ data: { command, files, line } }) => {
  const pyodide = await loaded;
  try {
    const sources = files.size ? place(pyodide, files) : ["sample"];
    postMessage({ result: run(pyodide, command, sources, line) });
  } catch (error) {
    postMessage({ crashed: error.message ?? String(error), name: error.type ?? error.name });
  }
};
