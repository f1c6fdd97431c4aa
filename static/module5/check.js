// Sends the files to check, shows how far the upload has come, and goes to the page that follows the check.
const MOST_FILES = 200; // the server's DATA_UPLOAD_MAX_NUMBER_FILES
const form = document.querySelector("form[data-check]");

form.addEventListener("submit", (event) => {
  event.preventDefault();
  send(form.elements.files.files);
});

const folderButton = form.querySelector("[data-choose-folder]");
const folderInput = Object.assign(document.createElement("input"), { type: "file", webkitdirectory: true });
folderButton.hidden = false;
folderButton.addEventListener("click", () => folderInput.click());
folderInput.addEventListener("change", () => {
  send([...folderInput.files]);
  folderInput.value = "";
});

function send(files) {
  const bar = form.querySelector("progress");
  const status = form.querySelector("output");
  if (!bar.hidden) return;
  const fail = (reason) => {
    bar.hidden = true;
    status.className = "bad-text";
    status.value = reason;
  };
  if (!files.length) return fail("There are no files in it.");
  if (files.length > MOST_FILES) return fail(`That is more than ${MOST_FILES} files. Zip them, and check the ZIP.`);
  const body = new FormData(form);
  body.delete("files");
  for (const file of files) {
    body.append("files", file);
    body.append("paths", file.webkitRelativePath || file.name);
    body.append("times", file.lastModified);
  }
  body.append("background", "yes");
  const request = new XMLHttpRequest();
  request.open("POST", form.action);
  request.responseType = "document";
  request.upload.onprogress = ({ loaded, total }) => {
    bar.value = loaded / total;
    status.value = `Uploading, ${Math.round(bar.value * 100)}%`;
  };
  request.onerror = () => fail("The connection was lost, or the upload is over the size limit.");
  request.onload = () => {
    const advice = request.response?.querySelector("main .card p")?.textContent;
    if (request.status === 200) location.assign(request.responseURL);
    else if (request.status === 413) fail("The upload is over the size limit.");
    else fail(advice || "The server did not take it. Reload the page.");
  };
  bar.hidden = false;
  status.className = "";
  request.send(body);
}
