// Keeps the bidding room current. Without it the page still takes bids, and shows the book as loaded.

const POLL_MS = 400;
const IDLE_POLL_MS = 3000;
const SILENCE_MS = 3000;

const room = document.getElementById("room");
const find = (name) => document.getElementById(`room-${name}`);
const isOver = !find("clock");
const shown = {};
let state = null;
let ticket = "";
// The computer's own clock only measures the time since the last answer. Unlike
// performance.now(), Date.now() goes on while the computer sleeps.
let heardAt = Date.now();
let serverTime = Date.parse(room.dataset.now);
let timer;
let asking;

const now = () => serverTime + Math.max(0, Date.now() - heardAt);
const isIdle = () => state?.status === "suspended" || (state?.status === "scheduled" && Date.parse(state.starts_at) - now() > 2 * IDLE_POLL_MS);

function spell(milliseconds) {
  const seconds = Math.max(0, Math.ceil(milliseconds / 1000));
  const [days, hours] = [Math.floor(seconds / 86400), Math.floor(seconds / 3600) % 24];
  const two = (number) => String(number).padStart(2, "0");
  return `${days ? `${days} д ` : ""}${days || hours ? `${two(hours)}:` : ""}${two(Math.floor(seconds / 60) % 60)}:${two(seconds % 60)}`;
}

function tick() {
  if (isOver) return;
  const { status, starts_at, ends_at } = state ?? room.dataset;
  const left = Date.parse(status === "open" ? ends_at : starts_at) - now();
  find("phase").textContent = status === "scheduled" ? "До начала" : "До конца";
  find("clock").textContent = spell(["scheduled", "open"].includes(status) ? left : 0);
  find("clock").classList.toggle("urgent", status === "open" && left < 60_000);
  const isLost = Date.now() - heardAt > SILENCE_MS + (isIdle() ? IDLE_POLL_MS : 0);
  find("lost").hidden = !isLost;
  room.classList.toggle("stale", isLost);
}

function show(next) {
  state = next;
  // The opening needs no new page, or everyone would ask for one in the same second.
  if (state.status === "open" && room.dataset.status === "scheduled") room.dataset.status = "open";
  if (state.status !== room.dataset.status) return false;
  if (Date.parse(state.starts_at) !== Date.parse(room.dataset.starts_at)) return false;
  for (const [name, html] of Object.entries(state.parts)) {
    if (shown[name] !== html) find(name).innerHTML = shown[name] = html;
  }
  for (const row of room.querySelectorAll("[data-bid]")) {
    row.classList.toggle("mine", state.mine.includes(Number(row.dataset.bid)));
  }
  return true;
}

async function poll() {
  clearTimeout(timer);
  asking?.abort();
  const own = (asking = new AbortController());
  const giveUp = setTimeout(() => own.abort(), 2 * SILENCE_MS);
  try {
    const askedAt = Date.now();
    const response = await fetch(room.dataset.live, { headers: { "Room-Ticket": ticket }, signal: own.signal });
    if (response.status === 401) return location.reload();
    const next = await response.json();
    if (!next.parts) throw new Error("not an answer of the room");
    heardAt = Date.now();
    serverTime = Date.parse(next.now) + Math.min(heardAt - askedAt, 1000) / 2;
    ticket = next.ticket;
    // A result or a new time is another page. What a bidder is sending must be answered first.
    if (!show(next) && !room.querySelector(".htmx-request")) return location.reload();
    tick();
  } catch {
    // The silence shows by itself, and the next poll tries again.
  } finally {
    clearTimeout(giveUp);
  }
  if (asking === own && !isOver) timer = setTimeout(poll, isIdle() ? IDLE_POLL_MS : POLL_MS);
}

// Without a ticket the server looks afresh, so a bidder sees its own bid at once.
document.addEventListener("htmx:afterSwap", () => {
  ticket = "";
  poll();
});
for (const failure of ["htmx:sendError", "htmx:responseError", "htmx:timeout"]) {
  document.addEventListener(failure, () => (find("unanswered").hidden = false));
}
addEventListener("online", poll);
document.addEventListener("visibilitychange", () => document.hidden || poll());
setInterval(tick, 200);
poll();
