// Requests to the server. protocol.py gives their shapes.

import { keep, recall } from "./storage.js";

const GONE = "The program behind this page is not answering. Start it again: nothing you typed is lost.";

async function post(path, body, type, signal) {
  const headers = { "X-Requested-With": "fuzzy-newsvendor", "Content-Type": type };
  return fetch(path, { method: "POST", headers, body, signal });
}

async function failure(response) {
  const reply = await response.json().catch(() => ({}));
  return new Error(reply.problems?.[0]?.message ?? `The request failed (${response.status}).`);
}

/** A failure in the shape of a refusal, so that callers have one thing to look at. */
export function refusal(error) {
  const gone = error instanceof TypeError; // how fetch says that the connection failed
  return { problems: [{ message: gone ? GONE : error.message, gone }] };
}

export async function upload(file) {
  const response = await post("/files", file, "application/octet-stream");
  if (!response.ok) throw await failure(response);
  const { id } = await response.json();
  // A copy, since a File is only a pointer to one that may be moved or saved over.
  await keep(`file:${id}`, new Blob([await file.arrayBuffer()]));
  return id;
}

/** Post an action. A restarted server has forgotten the files, and gets them again. */
async function send(action, request, signal) {
  const attempt = () => post(`/do/${action}`, JSON.stringify(request), "application/json", signal);
  let response = await attempt();
  if (response.status === 410) {
    for (const file of request.file ? [request.file] : Object.values(request.files)) {
      const content = await recall(`file:${file.id}`);
      if (content) await upload(content); // its id is its hash, so it stays the same
    }
    response = await attempt();
  }
  if (response.status === 410) throw new Error("This browser no longer has one of your files. Add it again.");
  if (!response.ok) throw await failure(response);
  return response;
}

async function readReply(response, onProgress) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  let reply;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    for (const line of lines.filter((text) => text.trim()).map((text) => JSON.parse(text))) {
      if (line.progress) onProgress?.(...line.progress);
      reply = line.reply ?? reply;
    }
  }
  if (!reply) throw new TypeError("no reply");
  return reply;
}

/** Resolve to the reply, or to null if `signal` was aborted: a late answer is never seen. */
export async function ask(action, request, { signal, onProgress } = {}) {
  const reply = await send(action, request, signal)
    .then((response) => readReply(response, onProgress))
    .catch(refusal);
  return signal?.aborted ? null : reply;
}

/** Resolve to {name, content, problems: []}, or to a refusal. */
export async function fetchFile(request) {
  try {
    const response = await send("download", request);
    const header = response.headers.get("Content-Disposition");
    if (!header) return await readReply(response);
    const [, plain, escaped] = /filename="([^"]*)"(?:.*UTF-8''(.*))?/.exec(header);
    const name = escaped ? decodeURIComponent(escaped) : plain;
    return { name, content: await response.blob(), problems: [] };
  } catch (error) {
    return refusal(error);
  }
}
