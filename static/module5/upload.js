// Sends chosen or dropped files a few at a time, and shows how far it has come.
const FILES_PER_REQUEST = 40;
const PROGRESS_MILLISECONDS = 1000;

async function filesUnder(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [{ file, path: entry.fullPath }];
  }
  const reader = entry.createReader();
  const found = [];
  for (;;) { // a reader hands out a folder's entries in batches
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!entries.length) return found;
    for (const child of entries) found.push(...(await filesUnder(child)));
  }
}

async function droppedFiles(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (!entries.length) return [...transfer.files].map((file) => ({ file, path: file.name }));
  return (await Promise.all(entries.map(filesUnder))).flat();
}

function post(url, body, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", url);
    request.setRequestHeader("Accept", "application/json");
    request.responseType = "json";
    request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    request.onerror = () => reject(new Error("The connection was lost, or the upload is over the size limit."));
    request.onload = () => {
      if (request.status === 200 && request.response) resolve(request.response);
      else if (request.status === 413) reject(new Error("The upload is over the size limit."));
      else reject(new Error(request.response?.detail || "The server did not take it. Reload the page."));
    };
    request.send(body);
  });
}

// Asks the server how far it has come with the files that it has received. Returns a function that ends the asking.
function watchReading(url, batch, onProgress) {
  let isWatching = Boolean(url);
  (async () => {
    while (isWatching) {
      await new Promise((resolve) => setTimeout(resolve, PROGRESS_MILLISECONDS));
      if (!isWatching) return;
      const progress = await fetch(`${url}?batch=${batch}`).then((answer) => answer.json()).catch(() => ({}));
      if (isWatching && progress.stage) onProgress(progress);
    }
  })();
  return () => { isWatching = false; };
}

async function upload(form, files) {
  const bar = form.querySelector("progress");
  const status = form.querySelector("output");
  if (!files.length || !bar.hidden) return;
  const sizeOf = (some) => some.reduce((sum, { file }) => sum + file.size, 0);
  const batch = crypto.getRandomValues(new Uint32Array(4)).join("-");
  // Files of one name travel together where they can, so that the server sees at once that it must ask.
  const places = new Map();
  files.forEach(({ file }, place) => places.has(file.name) || places.set(file.name, place));
  files.sort((one, other) => places.get(one.file.name) - places.get(other.file.name));
  let totals = {};
  let isReading = false;
  const stopWatching = watchReading(form.dataset.progress, batch, ({ stage, done }) => {
    if (!isReading || done === 1) return; // what is done belongs to an earlier request
    if (files.length <= FILES_PER_REQUEST) bar.value = done; // of several requests, the bar shows the whole drop
    status.value = `${stage}…`;
  });
  bar.hidden = false;
  status.className = "";
  try {
    for (let start = 0; start < files.length; start += FILES_PER_REQUEST) {
      const some = files.slice(start, start + FILES_PER_REQUEST);
      const body = new FormData();
      const more = start + some.length < files.length ? "yes" : "";
      const csrfmiddlewaretoken = form.elements.csrfmiddlewaretoken.value;
      Object.entries({ csrfmiddlewaretoken, batch, more, ...totals }).forEach((field) => body.append(...field));
      for (const { file, path } of some) {
        body.append("files", file);
        body.append("paths", path);
        body.append("times", file.lastModified);
      }
      const before = sizeOf(files.slice(0, start));
      totals = await post(form.action, body, (share) => {
        isReading = share === 1;
        bar.value = (before + share * sizeOf(some)) / (sizeOf(files) || 1);
        status.value = share < 1 ? `Uploading, ${Math.round(bar.value * 100)}%` : "Reading the files…";
      });
    }
    location.assign(location.pathname);
  } catch (error) {
    bar.hidden = true;
    status.className = "bad-text";
    status.value = `${error.message} Drop the files again; those already stored are kept.`;
  } finally {
    stopWatching();
  }
}

document.querySelectorAll("form[data-upload]").forEach((form) => {
  const input = form.elements.files;
  input.addEventListener("change", () => upload(form, [...input.files].map((file) => ({ file, path: file.name }))));
  // The whole page takes a drop: a near miss would otherwise make the browser open the file.
  document.addEventListener("dragover", (event) => { event.preventDefault(); form.classList.add("over"); });
  document.addEventListener("dragleave", () => form.classList.remove("over"));
  document.addEventListener("drop", async (event) => {
    event.preventDefault();
    form.classList.remove("over");
    upload(form, await droppedFiles(event.dataTransfer));
  });
});

document.querySelectorAll("input[data-submit]").forEach((input) => {
  input.addEventListener("change", () => input.form.requestSubmit());
});
