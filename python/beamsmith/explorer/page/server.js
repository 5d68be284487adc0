// Requests to the server. Their paths are relative, so each carries the token of the page's address.

async function send(path, body, signal) {
  const content = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(path, body ? { method: "POST", body: content, signal } : {}).catch((error) => {
    throw signal?.aborted ? error : new Error("The server does not answer. Is `beamsmith explore` still running?");
  });
  if (response.ok) return response;
  throw new Error(response.status === 400 ? (await response.json()).error.message : await response.text());
}

export const ask = async (path, body) => (await send(path, body)).json();

// Yields each line of JSON as it comes.
export async function* events(path, body, signal) {
  const reader = (await send(path, body, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (unread + part.value).split("\n");
    unread = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}

export function offer(name, blob) {
  const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Returns any warnings.
export async function download(wanted) {
  const response = await send("download", wanted);
  offer(response.headers.get("X-File-Name"), await response.blob());
  return JSON.parse(decodeURIComponent(response.headers.get("X-Warnings")));
}
