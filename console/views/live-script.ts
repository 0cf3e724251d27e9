/** The console's only script. Pages are drawn on the server: this fetches them again, and swaps what has changed. */
export const LIVE_SCRIPT = `
const FOCUSABLE = 'a[href], [tabindex]';
const main = document.querySelector('main');
const shown = new Map([...main.querySelectorAll('[data-region]')].map((region) => [region.id, region.innerHTML]));
let timer;
let asked = 0;

function swap(region, next) {
  const controls = () => [...region.querySelectorAll(FOCUSABLE)];
  const focused = controls().indexOf(document.activeElement);
  const href = document.activeElement?.getAttribute('href');
  const scrolled = [...region.querySelectorAll('.scroll')].map((box) => [box.scrollLeft, box.scrollTop]);
  region.replaceChildren(...next.childNodes);
  region.querySelectorAll('.scroll').forEach((box, at) => box.scrollTo(...(scrolled[at] ?? [0, 0])));
  if (focused < 0) return;
  const after = controls();
  const same = [after[focused], ...after].find((control) => control?.getAttribute('href') === href);
  (same ?? after[focused])?.focus({ preventScroll: true });
}

async function refresh() {
  clearTimeout(timer);
  const turn = ++asked;
  const start = performance.now();
  const text = await fetch(location.href).then((reply) => (reply.ok ? reply.text() : undefined)).catch(() => undefined);
  if (turn !== asked) return;
  document.getElementById('offline').hidden = text !== undefined;
  if (text !== undefined) {
    const next = new DOMParser().parseFromString(text, 'text/html').querySelector('main');
    main.dataset.live = next.dataset.live;
    const regions = [...next.querySelectorAll('[data-region]')];
    if (regions.some((region) => !shown.has(region.id))) return location.reload();
    for (const region of regions.filter(({ id, innerHTML }) => shown.get(id) !== innerHTML)) {
      shown.set(region.id, region.innerHTML);
      swap(document.getElementById(region.id), region);
    }
  }
  // A lake that is slow to read is asked less often.
  schedule(Math.max(1000, 10 * (performance.now() - start)));
}

function schedule(wait) {
  if (main.dataset.live !== 'true') return;
  timer = setTimeout(() => (document.hidden || !getSelection().isCollapsed ? schedule(1000) : refresh()), wait);
}

for (const form of document.forms) {
  form.addEventListener('submit', (event) => event.preventDefault());
  form.addEventListener('input', () => {
    const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value !== ''));
    history.replaceState(null, '', location.pathname + (String(query) && '?' + query));
    clearTimeout(timer);
    timer = setTimeout(refresh, 120);
  });
}

addEventListener('keydown', (event) => {
  const search = document.querySelector('input[type=search]');
  if (event.key !== '/' || !search || event.target.matches('input, select') || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  search.focus();
});

schedule(1000);
`;
