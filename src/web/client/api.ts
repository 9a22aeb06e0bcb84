export type Query = Readonly<Record<string, string | number | undefined>>;

const TOKEN_KEY = 'tuneup-token';

/** The token arrives after the "#", which no server or log sees, and leaves the address at once. */
export function takeToken(): void {
  const token = /^#token=(.+)$/.exec(location.hash)?.[1];
  if (token === undefined) return;
  sessionStorage.setItem(TOKEN_KEY, decodeURIComponent(token));
  history.replaceState(null, '', '#/chip');
}

export const mayChange = (): boolean => sessionStorage.getItem(TOKEN_KEY) !== null;

export function queryText(query: Query): string {
  const given = Object.entries(query).flatMap(([key, value]) =>
    value === undefined || value === '' ? [] : [[key, `${value}`]],
  );
  return given.length ? `?${new URLSearchParams(given)}` : '';
}

async function request<Document>(path: string, options?: RequestInit): Promise<Document> {
  const response = await fetch(`/api/v1/${path}`, options).catch(() => {
    throw new Error('The dashboard’s server does not answer. Is "tuneup ui" still running?');
  });
  const document = await response.json();
  if (!response.ok) throw new Error(document.error);
  return document;
}

export function get<Document>(path: string, query: Query = {}): Promise<Document> {
  return request(path + queryText(query));
}

export function post<Document>(path: string, body: object = {}): Promise<Document> {
  const headers = { Authorization: `Bearer ${sessionStorage.getItem(TOKEN_KEY)}`, 'Content-Type': 'application/json' };
  return request(path, { method: 'POST', headers, body: JSON.stringify(body) });
}
