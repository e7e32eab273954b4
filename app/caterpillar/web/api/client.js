/** Calls to the public API. Paths are written as under /v1, such as `sounds/12`. */

/** @import { Problem } from "./types.js" */
/** @typedef {string | number | boolean | null | undefined} Scalar */
/** @typedef {Record<string, Scalar | Scalar[]>} Query */

/** A failure that the user can be told about. */
export class ProblemError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super([problem.detail, problem.fix].filter(Boolean).join(" "));
    this.problem = problem;
  }
}

/** @param {unknown} error */
export const isAbort = (error) => error instanceof DOMException && error.name === "AbortError";

/** @param {unknown} error */
export const isNotFound = (error) => error instanceof ProblemError && error.problem.status === 404;

/** @param {unknown} error */
export const isSignedOut = (error) => error instanceof ProblemError && error.problem.status === 401;

/**
 * A list repeats its name; null and undefined are left out.
 * @param {Query} query
 */
export function searchParams(query) {
  const params = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    for (const item of [value].flat()) if (item != null) params.append(name, String(item));
  }
  return params;
}

/** @param {string} path @param {Query} [query] */
export function url(path, query = {}) {
  const search = String(searchParams(query));
  return `v1/${path}${search && "?"}${search}`;
}

/**
 * The answer if it is a success; otherwise a ProblemError is thrown.
 * @param {string} address
 * @param {RequestInit} [init]
 */
export async function request(address, init) {
  const answer = await fetch(address, init).catch((error) => {
    if (isAbort(error)) throw error;
    throw new ProblemError({
      title: "No connection",
      detail: "The server does not answer.",
      fix: "Check that `caterpillar serve` is running.",
    });
  });
  if (answer.ok) return answer;
  const { status, statusText: title } = answer;
  const bare = { status, title, detail: `The server answered ${status}.` };
  const problem = { ...bare, ...(await answer.json().catch(() => ({}))) };
  // The server's advice is about headers and variables.
  throw new ProblemError(status === 401 ? { ...problem, fix: "Sign in to go on." } : problem);
}

/** @param {string} path @param {Query} [query] @param {AbortSignal} [signal] @returns {Promise<any>} */
export async function get(path, query, signal) {
  return (await request(url(path, query), { signal })).json();
}

/**
 * The items of every page of a list.
 * @param {string} path @param {Query} [query] @param {AbortSignal} [signal]
 * @returns {Promise<any[]>}
 */
export async function getAll(path, query, signal) {
  const items = [];
  let cursor = null;
  do {
    const page = await get(path, { limit: 1000, ...query, cursor }, signal);
    items.push(...page.items);
    cursor = page.next_cursor;
  } while (cursor);
  return items;
}

/**
 * @param {"POST" | "PUT" | "PATCH" | "DELETE"} method
 * @param {string} path
 * @param {object | FormData} [body]
 * @param {Query} [query]
 * @returns {Promise<any>}
 */
export async function send(method, path, body, query) {
  const content =
    body === undefined || body instanceof FormData
      ? { body }
      : { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const answer = await request(url(path, query), { method, ...content });
  return answer.status === 204 ? null : answer.json();
}
