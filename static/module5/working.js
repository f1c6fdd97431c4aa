// Says that the server is at work, when the next page is slow to come.
{
  const PATIENCE_MS = 400;
  const notice = document.getElementById("working");
  let timer;
  const stop = () => {
    clearTimeout(timer);
    notice.hidden = true;
  };
  const start = (event) => {
    if (event.defaultPrevented) return;
    stop();
    timer = setTimeout(() => { notice.hidden = false; }, PATIENCE_MS);
  };
  // Only marked links: after one that downloads a file, no new page would take the notice away.
  document.addEventListener("click", (event) => {
    const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (event.target.closest("a[data-slow]") && !opensElsewhere) start(event);
  });
  document.addEventListener("submit", (event) => {
    if (event.target.method === "post" && !event.submitter?.matches("[data-download]")) start(event);
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && stop());
  window.addEventListener("pageshow", stop); // the Back button restores a page as it was left
}
