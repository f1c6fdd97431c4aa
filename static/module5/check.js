// Sends the files to check, shows how far the upload has come, and goes to the page that follows the check.
document.querySelector("form[data-check]").addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target;
  const bar = form.querySelector("progress");
  const status = form.querySelector("output");
  if (!bar.hidden) return;
  const fail = (reason) => {
    bar.hidden = true;
    status.className = "bad-text";
    status.value = reason;
  };
  const body = new FormData(form);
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
});
