// Calls to the server. A failure is an ApiError, whose status is 0 if no answer came.

export class ApiError extends Error {
  constructor(status, body) {
    super(status ? detailOf(body) ?? `the server answered with status ${status}` : "the server does not answer");
    this.status = status;
  }
}

function detailOf(body) {
  try {
    return JSON.parse(body).detail;
  } catch {
    return undefined;
  }
}

/** Resolve to `{ data, headers }`; `data` is null for 204 and 304. */
export async function call(path, { method = "GET", json, headers = {}, as = "json", seconds } = {}) {
  try {
    const response = await fetch(path, {
      method,
      headers: json ? { ...headers, "Content-Type": "application/json" } : headers,
      body: json && JSON.stringify(json),
      signal: seconds && AbortSignal.timeout(seconds * 1000),
    });
    const empty = response.status === 204 || response.status === 304;
    if (!response.ok && !empty) throw new ApiError(response.status, await response.text());
    return { data: empty ? null : await response[as](), headers: response.headers };
  } catch (error) {
    throw error instanceof ApiError ? error : new ApiError(0);
  }
}

/** fetch() tells nothing of an upload's progress. */
export function upload(file, onProgress, signal) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    const form = new FormData();
    form.append("file", file);
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onloadend = () => {
      if (request.status === 202) resolve(JSON.parse(request.responseText));
      else reject(new ApiError(request.status, request.responseText));
    };
    signal.onabort = () => request.abort();
    request.open("POST", "/documents");
    request.send(form);
  });
}

/** Save what the server sends as a file, and resolve to its warnings. */
export async function download(path) {
  const { data, headers } = await call(path, { as: "blob" });
  const link = document.createElement("a");
  link.download = decodeURIComponent(headers.get("Content-Disposition").split("''")[1]);
  link.href = URL.createObjectURL(data);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  return JSON.parse(headers.get("OGHF-Warnings") ?? "[]");
}
