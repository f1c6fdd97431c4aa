// Asks the server for a few things at a time: no more than it has readers for.
export const setup = JSON.parse(document.getElementById("viewer-setup").textContent);
const PAUSES_MS = [500, 2000, 6000]; // before each further try, while the server is busy
const waiting = [];
let inFlight = 0;

// Resolves to JSON or a Blob; to null if it is no longer wanted when its turn comes. The lowest rank goes first.
export function ask(address, { isWanted = () => true, rank = () => 0 } = {}) {
  return new Promise((resolve, reject) => {
    waiting.push({ address, isWanted, rank, resolve, reject });
    queueMicrotask(startNext);
  });
}

function startNext() {
  waiting.sort((one, other) => one.rank() - other.rank());
  while (inFlight < setup.mostRequests && waiting.length) {
    const request = waiting.shift();
    if (!request.isWanted()) {
      request.resolve(null);
      continue;
    }
    inFlight += 1;
    answerTo(request.address).then(request.resolve, request.reject).finally(() => {
      inFlight -= 1;
      startNext();
    });
  }
}

async function answerTo(address) {
  let response = await send(address);
  for (const pause of PAUSES_MS) {
    if (response.status !== 503) break;
    await new Promise((resolve) => setTimeout(resolve, pause));
    response = await send(address);
  }
  if (response.redirected) throw new Error("You have been signed out. Reload this page to sign in.");
  if (response.status === 429) throw new Error("That was too many requests. Wait a minute, then go on.");
  const isJson = response.headers.get("Content-Type")?.includes("json");
  if (response.ok) return isJson ? response.json() : response.blob();
  throw new Error(isJson ? (await response.json()).detail : `The server answered ${response.status}.`);
}

function send(address) {
  return fetch(address, { headers: { Accept: "application/json" } }).catch(() => {
    throw new Error("The server cannot be reached.");
  });
}
