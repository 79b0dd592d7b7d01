// The page as a file, which holds all its data.

async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (sign) => sign.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

const stored = JSON.parse(byId("data").textContent);
const details = new Map(stored.details);
const source = { instance: (name) => unpacked(details.get(name)), output: (number) => stored.texts[number] };

showFigures(stored);
